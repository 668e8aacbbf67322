"""What a run returns."""
import ctypes
import inspect
import json
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _plots
from ._abi import Array
from ._arviz import inference_data
from ._files import read_chains, read_numbers, read_text


class RunWarning(UserWarning):
    """A warning of the run, such as chains that disagree or replicates that failed."""


def warn(message: str) -> None:
    """Names the caller's line, whichever function of this package it called."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RunWarning, stacklevel=level)


class Mode(dict[str, Any]):
    """A mode as the summary has it. Its keys are attributes too, where a list is an array."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        lists = "location", "sd", "q5", "median", "q95"
        return np.array(self[name], float) if name in lists else self[name]


class Result:
    """`summary` is summary.json as a dict. After `sample`, `modes` and `log_z` are the answer.
    `draws` has the shape (chain, draw, column), with the columns in `names`; `log_densities` and
    `labels`, each draw's place in `modes`, have (chain, draw). `result[name]` is the draws of one
    parameter, or of a whole array."""

    def __init__(self, text: str, folder: Path | None) -> None:
        self._text = text
        self.summary: dict[str, Any] = json.loads(text)
        self.draws: Array | None = None
        self.log_densities: Array | None = None
        self.labels: NDArray[np.int_] | None = None
        results = self.summary["results"]
        self.names: list[str] = [name for experiment in self.summary["experiments"][:1]
                                 for name in experiment["names"] + experiment.get("derived", [])]
        posterior = len(results) == 1 and results[0].get("posterior") or {}
        self.modes = [Mode(mode) for mode in posterior.get("modes", [])]
        self.log_z: float | None = posterior.get("log_z")
        self.log_z_se: float | None = posterior.get("log_z_se")
        self.ess: float | None = posterior.get("ess")
        if folder and len(results) == 1 and results[0].get("diagnostics"):
            chains = read_chains(folder, results[0], list(self._angles()))
            self.draws, self.log_densities = chains[:, :, 1:], chains[:, :, 0]
            if self.modes:
                labels = read_numbers(folder / "modes.txt", (chains.shape[1], len(chains)))
                self.labels = labels.T.astype(int) - 1

    def _angles(self) -> dict[int, dict[str, float]]:
        return {own["index"]: own for own in self.summary["experiments"][0].get("angles", [])}

    def _elements(self, name: str) -> dict[tuple[int, ...], int]:
        """The column of each element of an array."""
        pattern = re.compile(re.escape(str(name)) + r"\[([1-9]\d*(,[1-9]\d*)*)\]")
        return {tuple(int(index) - 1 for index in found[1].split(",")): column
                for column, own in enumerate(self.names) if (found := pattern.fullmatch(own))}

    def _columns_of(self, name: str) -> dict[tuple[int, ...], int]:
        if name in self.names:
            return {(): self.names.index(name)}
        if not (columns := self._elements(name)):
            raise KeyError(name)
        return columns

    def __getitem__(self, name: str) -> Array:
        if self.draws is None:
            raise KeyError(f"{name}: this result has no draws")
        elements = self._columns_of(name)
        if () in elements:
            return self.draws[:, :, elements[()]]
        array = np.full((*self.draws.shape[:2], *np.max(list(elements), axis=0) + 1), np.nan)
        for indices, column in elements.items():
            array[(slice(None), slice(None), *indices)] = self.draws[:, :, column]
        return array

    @property
    def warnings(self) -> list[str]:
        summary = self.summary
        return ([f"skipped {item['experiment']}: {item['reason']}" for item in summary["skipped"]]
                + [f"{item['name']}: {text}"
                   for item in summary["experiments"] for text in item["warnings"]]
                + [f"{item['experiment']}, {item['kernel']}: {text}"
                   for item in summary["results"] for text in item["warnings"]])

    def report(self, format: str = "text") -> str:
        """The report in one of the formats that `modebench report` takes."""
        return _report(self._text, format)

    def __repr__(self) -> str:
        return self.report("brief").rstrip()

    def _repr_html_(self) -> str:
        return self.report("brief-html")

    def _need_draws(self) -> Array:
        if self.draws is None:
            raise _abi.Error("this result has no draws: they come from sample")
        return self.draws

    def plot(self, names: Iterable[str] | None = None, mode: int | None = None) -> Any:
        """A matplotlib figure. After `sample`, a corner plot of these names or of up to eight, for
        every mode or for `modes[mode]`. Else each experiment's verdict."""
        if self.draws is None and names is None and mode is None:
            return _plots.verdicts(self.summary)
        draws = self._need_draws()
        places = _plots.telling_columns(draws, self.modes) if names is None else [
            j for name in ([names] if isinstance(names, str) else names)
            for j in self._columns_of(name).values()]
        if not places or not np.isfinite(draws[..., places]).all():
            raise _abi.Error("plot needs quantities that vary, and are finite in every draw")
        angles = self._angles()
        columns = [_plots.cut_open(draws[..., j].ravel(), angles[j]["low"], angles[j]["period"])
                   if j in angles else draws[..., j].ravel() for j in places]
        masses = [own.mass for own in self.modes] or [1.0]
        if mode is not None and mode not in range(len(masses)):
            raise _abi.Error(f"mode: expected a place in modes, from 0 to {len(masses) - 1}")
        labels = np.zeros(len(columns[0]), int) if self.labels is None else self.labels.ravel()
        return _plots.corner(columns, [self.names[j] for j in places], labels,
                             {k: mass for k, mass in enumerate(masses) if mode in (None, k)},
                             len(masses))

    def to_inference_data(self) -> Any:
        """The draws for ArviZ: an InferenceData, or from its version 1 a DataTree."""
        self._need_draws()
        stems = {name: name.partition("[")[0] for name in self.names}
        in_arrays = {column for stem in set(stems.values()) - set(self.names)
                     for column in self._elements(stem).values()}
        keys = dict.fromkeys(stems[name] if column in in_arrays else name
                             for column, name in enumerate(self.names))
        return inference_data({key: self[key] for key in keys},
                              {"lp": self.log_densities, "mode": self.labels},
                              {"log_z": self.log_z, "log_z_se": self.log_z_se})

    def to_frame(self, rows: str = "results") -> Any:
        """A pandas frame with a row for each of the "results", "runs" or "parameters"."""
        import pandas
        if rows not in ("results", "runs", "parameters"):
            raise _abi.Error(f"rows: expected results, runs or parameters, not {rows!r}")
        table = []
        for result in self.summary["results"]:
            items = ([result] if rows == "results" else result["runs"] if rows == "runs"
                     else (result.get("diagnostics") or {}).get("parameters", []))
            table += [{"experiment": result["experiment"], "kernel": result["kernel"],
                       **_columns(item)} for item in items]
        return pandas.DataFrame(table)


def load(folder: str | os.PathLike[str]) -> Result:
    """The result in a run's folder, whether the command or this package wrote it."""
    path = Path(folder) if Path(folder).is_file() else Path(folder, "summary.json")
    if not path.exists() and path.with_name("journal").exists():
        raise _abi.Error(f"{folder}: the run has not ended. Go on with it by --resume, or see what "
                         "it has with `modebench report`")
    text = read_text(path)
    try:
        _report(text, "csv")
    except _abi.Error as error:
        raise _abi.Error(str(error).replace("the text given", str(path))) from None
    result = Result(text, path.parent)
    for warning in result.warnings:
        warn(warning)
    return result


def _report(summary: str, format: str) -> str:
    text, error = ctypes.c_void_p(), _abi.CError()
    if _abi.library.mb_report(summary.encode(), format.encode(), text, error) != _abi.OK:
        raise _abi.Error(error.message.decode(errors="replace"))
    return _abi.take_text(text)


def _columns(item: dict[str, Any]) -> dict[str, Any]:
    """Plain values as they are, and a statistic as its mean, NAME_sd and NAME_se."""
    columns = {}
    nested = [item.get(key) or {} for key in ("counters", "estimates", "timing")]
    for key, value in (pair for part in [item, *nested] for pair in part.items()):
        if isinstance(value, dict) and "se" in value:
            for suffix, part in ("", "mean"), ("_sd", "sd"), ("_se", "se"):
                columns[key + suffix] = np.nan if value[part] is None else value[part]
        elif not isinstance(value, (dict, list)):
            columns[key] = np.nan if value is None else value
    return columns
