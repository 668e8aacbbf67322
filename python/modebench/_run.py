"""compare, sample and run."""
import contextlib
import ctypes
import functools
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._abi import Error
from ._callbacks import Callbacks
from ._fingerprint import fingerprint
from ._kernel import Kernel, describe_kernel
from ._keywords import refuse_others
from ._processes import raised_in
from ._progress import reporting
from ._result import Result, warn
from ._target import Target, describe_target

PathLike = str | os.PathLike[str]
AnyTarget = PathLike | Mapping[str, Any] | Target | Callable[..., Any]
AnyKernel = PathLike | Mapping[str, Any] | Kernel | type[Kernel]

Budget = float | str | Mapping[str, Any]
USUAL_ESS, USUAL_DRAWS = 2000, 10000
TARGET_KEYWORDS = ("dim", "box", "lower", "upper", "bounds", "vectorized", "modes", "weights",
                   "names", "name", "priors", "prior_transform", "periodic", "args", "kwargs",
                   "derived", "gradient", "gradient_cost")


class _Scratch(str):
    """A run folder that nobody will resume."""


class _Units:
    """Turns the Python objects in a suite into descriptors, which the suite then names."""

    def __init__(self, callbacks: Callbacks, stored: bool, processes: int) -> None:
        self.callbacks, self.stored, self.processes = callbacks, stored, processes
        self.folder = tempfile.TemporaryDirectory() if processes else None
        self.kernels: list[_abi.CKernel] = []
        self.targets: list[_abi.CTarget] = []
        self.named: dict[int, str] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, (np.ndarray, np.generic)):
            return value.tolist()
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Target):
            workers = (self.processes, Path(self.folder.name)) if self.folder else None
            describe = functools.partial(describe_target, workers=workers)
            cost = {} if value.gradient_cost is None else {"gradient_cost": value.gradient_cost}
            return {"name": self.name(value, value.name, describe, self.targets), **cost}
        kernel = value() if isinstance(value, type) and issubclass(value, Kernel) else value
        if not isinstance(kernel, Kernel):
            raise TypeError(f"a suite cannot hold {value!r}; wrap a density in Target, and an "
                            "outside sampler in Metered. For a PyMC model there is from_pymc")
        label = kernel.label or type(kernel).__name__
        return {"name": self.name(kernel, label, describe_kernel, self.kernels), "label": label}

    def name(self, unit: Any, wanted: str, describe: Callable[..., Any], units: list[Any]) -> str:
        """The prefix keeps the name apart from the built-in ones, and it must not be a path."""
        if id(unit) not in self.named:
            name = "py-" + re.sub("[./]", "-", wanted)
            while name in self.named.values():
                name += "'"
            units.append(describe(unit, name, self.callbacks))
            if self.stored:
                units[-1].unit.help = fingerprint(unit, packages=isinstance(unit, Kernel))
            self.named[id(unit)] = name
        return self.named[id(unit)]


@contextlib.contextmanager
def _this_python() -> Iterator[None]:
    """Workers get the caller's interpreter, and so its packages, unless another is named."""
    unset = "MODEBENCH_PYTHON" not in os.environ
    os.environ.setdefault("MODEBENCH_PYTHON", sys.executable)
    try:
        yield
    finally:
        if unset:
            os.environ.pop("MODEBENCH_PYTHON", None)


def _pointers(units: list[Any]) -> Any:
    return (ctypes.c_void_p * (len(units) + 1))(*map(ctypes.addressof, units))


def _whole(name: str, value: int | None, least: int, most: int) -> int:
    if value is not None and not (least <= value <= most and value == int(value)):
        raise Error(f"{name}: must be a whole number from {least} to {most}, not {value}")
    return int(value or 0)


def run(suite: PathLike | Mapping[str, Any], *, only: str | None = None,
        replicates: int | None = None, budget_scale: float = 1, data: PathLike | None = None,
        seed: int | None = None, threads: int | None = None, out: PathLike | None = None,
        force: bool = False, resume: bool = False,
        progress: Callable[[float], object] | bool | None = None,
        processes: int | None = None) -> Result:
    """Runs a built-in suite, a suite file, or a dict that may hold Target and Kernel objects.

    The keywords are the command's flags. Nothing is written without `out`. `progress` shows a bar,
    by default on a terminal or in a notebook; or is a function, which is called now and then with
    the share of the work that is done. With `processes`, each Target runs in so many workers.
    """
    callbacks = Callbacks()
    units = _Units(callbacks, bool(out) and not isinstance(out, _Scratch),
                   _whole("processes", processes, 1, 1024))
    if not budget_scale > 0:
        raise Error("budget_scale: must be above 0")

    def show(_: int, done: float) -> int:
        report(done)
        return 0

    options = _abi.RunOptions(
        size=ctypes.sizeof(_abi.RunOptions), only=only.encode() if only else None,
        data=os.fsencode(data) if data else None, out=os.fsencode(out) if out else None,
        force=force, threads=_whole("threads", processes if threads is None else threads, 1, 1024),
        budget_scale=budget_scale,
        replicates=_whole("replicates", replicates, 1, 100000), resume=resume,
        progress=_abi.Progress(callbacks.guard(show, 1)))
    if seed is not None:
        options.seed = ctypes.pointer(ctypes.c_uint64(_whole("seed", seed, 0, 2 ** 53 - 1)))
    summary, error = ctypes.c_void_p(), _abi.CError()
    with units.folder or contextlib.nullcontext() as folder, reporting(progress) as report:
        if isinstance(suite, Mapping):
            options.suite_json = json.dumps(suite, default=units.encode).encode()
        else:
            options.suite = os.fsencode(suite)
        options.kernels, options.targets = _pointers(units.kernels), _pointers(units.targets)
        with callbacks.running(), _this_python():
            status = _abi.library.mb_run(options, summary, error)
            text = _abi.take_text(summary)
        message = error.message.decode(errors="replace")
        if folder and (raised := raised_in(Path(folder))):
            raise raised from Error(message)  # which has the worker's traceback
        # Failed replicates are part of a result, and come as warnings.
        if not text or (status != _abi.OK and not re.fullmatch(r"\d+ replicates? failed", message)):
            raise Error(message)
    result = Result(text, Path(out) if out else None)
    for warning in result.warnings:
        warn(warning)
    return result


def _budget_of(budget: Budget) -> Mapping[str, Any]:
    if isinstance(budget, str) and budget.startswith("match:"):
        return {"match": budget.removeprefix("match:")}
    return budget if isinstance(budget, Mapping) else {"evaluations": budget}


def _suite_of(name: str, target: AnyTarget, keywords: dict[str, Any], budget: Budget,
              **settings: Any) -> dict[str, Any]:
    """Takes the keywords of Target out of `keywords`, if the target is a bare function."""
    own = {key: keywords.pop(key) for key in TARGET_KEYWORDS if key in keywords}
    refuse_others(keywords)
    if own and not callable(target):
        raise Error(f"{', '.join(own)}: only for a function; give a Target its own keywords, and "
                    'any other its own options, as in "model.c:dim=2,box=[-10,10]"')
    if callable(target):
        if not {"dim", "bounds", "priors", "prior_transform"} & own.keys():
            raise Error("a function needs its dimension and a box, as in dim=2, box=(-10, 10); "
                        "or bounds, as in [(0, 1), (10, 20)]; or priors")
        target = Target(target, **own)
    experiment = {"target": target, "budget": _budget_of(budget), **settings}
    if isinstance(target, Target):
        experiment["name"] = target.name
    return {"name": name, "experiments": [
        {key: value for key, value in experiment.items() if value is not None}]}


def compare(target: AnyTarget, kernels: AnyKernel | Iterable[AnyKernel], budget: Budget, *,
            warmup: float | None = None, start: ArrayLike | None = None,
            **keywords: Any) -> Result:
    """Compares kernels on one target, at `budget` evaluations for each replicate.

    That may also be "match:LABEL", or a budget as a suite has it. Further keywords are those of
    `run`, and for a bare function those of `Target`.
    """
    listed: list[object] = [kernels]
    if isinstance(kernels, Iterable) and not isinstance(kernels, (str, Mapping)):
        listed = list(kernels)
    return run(_suite_of("compare", target, keywords, budget, kernels=listed, warmup=warmup,
                         start=start), **keywords)


def sample(target: AnyTarget, budget: Budget | None = None, *, ess: float | None = None,
           kernel: AnyKernel = "auto", chains: int = 4, draws: int | None = None,
           warmup: float | None = None, start: ArrayLike | None = None,
           out: PathLike | None = None, **keywords: Any) -> Result:
    """Finds a posterior's modes, their masses and log Z, and draws from it.

    It runs until the draws are worth `ess` independent ones, and `budget`, the evaluations of each
    chain, is then a cap. With neither, `ess` is 2000. Further keywords are as for `compare`.
    """
    limits = {} if budget is None else dict(_budget_of(budget))
    if ess is not None or not limits:
        limits["ess"] = USUAL_ESS if ess is None else ess
    suite = _suite_of("sample", target, keywords, limits, kernels=[kernel], warmup=warmup,
                      start=start,
                      draws=USUAL_DRAWS if draws is None and "ess" not in limits else draws)
    with tempfile.TemporaryDirectory() as scratch:
        return run(suite, replicates=_whole("chains", chains, 1, 100000),
                   out=out or _Scratch(scratch), **keywords)
