"""A Python function as a target."""
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._abi import Array, Error
from ._callbacks import Callbacks


class Target:
    """A log density, up to a constant, and where to look for its mass.

    `log_density` takes a point of shape (dim,), or with `vectorized` points of shape (n, dim).
    `box` is (low, high), a broad region to search; it defaults to the support, from `lower` to
    `upper`. Each of those is one number or one for each coordinate. A draw counts for the nearest
    of `modes`, whose true masses are `weights`.
    """

    fingerprint: str | None = None  # if set, what a resumed run checks in place of code and data

    def __init__(self, log_density: Callable[[Array], Any], dim: int, *,
                 box: Sequence[ArrayLike] | None = None, lower: ArrayLike = -np.inf,
                 upper: ArrayLike = np.inf, vectorized: bool = False,
                 modes: ArrayLike | None = None, weights: ArrayLike | None = None,
                 names: Sequence[str] | None = None, name: str | None = None) -> None:
        if not isinstance(dim, (int, np.integer)) or not 1 <= dim <= 1000:
            raise Error(f"dim: must be a whole number from 1 to 1000, not {dim!r}")
        self.log_density, self.dim, self.vectorized = log_density, int(dim), vectorized
        self.name: str = name or str(getattr(log_density, "__name__", "target")).strip("<>")
        if box is not None and (np.isscalar(box) or len(box) != 2):
            raise Error(f"box: expected (low, high), each one number or {dim}")
        self._arrays = {"lower": self._spread("lower", lower),
                        "upper": self._spread("upper", upper)}
        if box is not None:
            self._arrays.update(box_low=self._spread("box", box[0]),
                                box_high=self._spread("box", box[1]))
        self._mode_count = 0 if modes is None else self._take_modes(modes)
        if weights is not None:
            if modes is None:
                raise Error("weights: give modes too")
            masses = np.array(weights, dtype=float)
            if (masses.shape != (self._mode_count,) or (masses < 0).any()
                    or not 0 < masses.sum() < np.inf):
                raise Error(f"weights: expected a mass for each of the {self._mode_count} modes")
            self._arrays["mode_masses"] = masses / masses.sum()
        if names is not None and (isinstance(names, str) or len(names) != dim):
            raise Error(f"names: expected a list of {dim}, not {names!r}")
        self._names = None if names is None else _abi.name_list(list(names))

    def _spread(self, what: str, value: ArrayLike) -> Array:
        numbers = np.array(value, dtype=float)
        if numbers.shape not in ((), (1,), (self.dim,)):
            raise Error(f"{what}: expected 1 number or {self.dim}, found shape {numbers.shape}")
        return np.full(self.dim, numbers)

    def _take_modes(self, modes: ArrayLike) -> int:
        points = np.array(modes, dtype=float, order="C")
        if self.dim == 1 and points.ndim == 1:
            points = points.reshape(-1, 1)
        if points.ndim != 2 or points.shape[1] != self.dim or not np.isfinite(points).all():
            raise Error(f"modes: expected finite points of shape (count, {self.dim})")
        self._arrays["modes"] = points
        return len(points)

    def _create(self, address: int) -> int:
        model = _abi.Model.from_address(address)
        model.dim, model.mode_count = self.dim, self._mode_count
        if self._names is not None:
            model.names = self._names
        for field, array in self._arrays.items():
            setattr(model, field, _abi.pointer_to(array))
        return 1

    def _evaluate(self, batch: _abi.Batch) -> bool:
        count = batch.count
        columns = _abi.view(batch.x, self.dim * batch.stride).reshape(self.dim, -1)
        points = columns[:, :count].T.copy()
        given = self.log_density(points) if self.vectorized else list(map(self.log_density, points))
        values = _abi.reals(f"the result of {self.name}", given)
        if values.size != count:
            raise ValueError(f"{self.name} must return one number for each point; for {count} "
                             f"it gave shape {values.shape}")
        _abi.view(batch.log_density, count)[:] = values.ravel()
        return True


def describe_target(target: Target, name: str, callbacks: Callbacks) -> _abi.CTarget:
    evaluate = callbacks.guard(target._evaluate, False)

    def log_density(_: int, batch: Any) -> None:
        if not evaluate(batch.contents):
            _abi.view(batch.contents.log_density, batch.contents.count)[:] = np.inf

    return _abi.CTarget(_abi.unit(_abi.CTarget, name),
                        _abi.TARGET_VECTORISED | _abi.TARGET_NOT_THREAD_SAFE,
                        _abi.Create(callbacks.guard(target._create)), _abi.Density(log_density))
