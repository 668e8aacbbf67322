"""A model, as it answers the library: in this process, or in a worker (docs/workers.md).

A worker may have no NumPy. Rows of numbers are then lists, and otherwise one array.
"""
import inspect
import itertools
import math
import random
import re
import reprlib
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from ._gradients import by_jax, is_impossible, is_pair, slopes_of, table_of, through_transform
from ._numbers import np, number_of, row_of
from ._priors import Priors, score_at, shift_at, value_at

DENSITY, PARAMETERS, DERIVED, POINT, GRADIENT = 1, 2, 3, 4, 5
DESCRIPTION, NAMES, HEADINGS, DATA = 10, 11, 12, 13

WHOLE_POINT = ["x"], ["p"], ["theta"], ["params"]  # usual names for it, as a lone argument

Function = Callable[..., Any]
Places = dict[str, int | slice]


def places_of(names: Sequence[str]) -> Places:
    """Where each name lies in a point. mu[1], mu[2], ... together are also mu."""
    places: Places = {}
    for j, name in enumerate(names):
        element = re.fullmatch(r"(.+)\[[\d,]+\]", name)
        earlier = places.get(element[1], slice(j, j)) if element else None
        if element and isinstance(earlier, slice) and earlier.stop == j:
            places[element[1]] = slice(earlier.start, j + 1)
        places[name] = j
    return places


def _disorders(names: Sequence[str], places: Places) -> dict[str, str]:
    """A message for each vector that would come with other elements than the draws report."""
    messages = {}
    for name, place in places.items():
        if not isinstance(place, slice):
            continue
        elements = [each for each in names if each.startswith(name + "[")]
        indices = [int(index) for each in elements if (index := each[len(name) + 1:-1]).isdecimal()]
        if list(names[place]) != elements or indices != sorted(indices):
            messages[name] = (f"the elements of {name} must be side by side and in order, for it "
                              f"to be taken by name: {reprlib.repr(list(names))}")
    return messages


def _point_type(places: Places, disorders: Mapping[str, str]) -> Any:
    """A point, or points, whose parameters can also be had by name."""
    base: Any = np.ndarray if np else list
    get = base.__getitem__

    class Point(base):  # type: ignore[misc]
        def __getitem__(self, key: Any) -> Any:
            if type(key) is int and (not np or self.ndim == 1):
                return get(self, key)
            plain = np.asarray(self) if np else list(self)
            if isinstance(key, str):
                if key in disorders:
                    raise ValueError(disorders[key])
                return plain[:, places[key]] if np and plain.ndim == 2 else plain[places[key]]
            return plain[key]

        def keys(self) -> list[str]:
            return [name for name in places if not name.endswith("]")]

        def __array_wrap__(self, array: Any, *_: Any) -> Any:
            return np.asarray(array)[()]

    return Point


def _named_in(function: Function, places: Places, given: Collection[str],
              always: bool) -> tuple[list[str], list[str]]:
    """The parameters that a function takes by place and by keyword, if it does not take the whole
    point. Unless `always`, that counts only where it could not be called with a point alone."""
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return [], []
    placed = [each for each in arguments if each.kind <= each.VAR_POSITIONAL]
    named = [each.name for each in arguments if each.name in places and each.name not in given
             and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    leading = [each.name for each in itertools.takewhile(lambda each: each.name in named, placed)]
    if not placed and any(each.kind == each.VAR_KEYWORD for each in arguments):
        return [], [name for name in places if not name.endswith("]")]
    if placed and placed[0].name not in given:
        several = len(leading) > 1 and placed[1].default is placed[1].empty
        if not (several or (always and leading and named not in WHOLE_POINT)):
            return [], []
    return leading, named[len(leading):]


def _wants_generator(function: Function) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _is_flags(periodic: Sequence[Any]) -> bool:
    """Truth values; or 0s and 1s, if there are too many to be places."""
    return (all(type(item).__name__ in ("bool", "bool_") for item in periodic)
            or (len(periodic) > 2 and all(item in (0, 1) for item in periodic)))


class Model:
    """`functions` holds log_density, log_likelihood or both. `shape` holds whichever it has of the
    options of a plain model: dim, names, box, lower, upper, modes and weights. `gradients` holds
    for each function its own; or True, if it gives that with its value; or "jax"."""

    def __init__(self, functions: Mapping[str, Function], shape: Mapping[str, Any], *,
                 name: str = "", priors: Any = None, prior_transform: Function | None = None,
                 periodic: Sequence[Any] = (), args: Sequence[Any] = (),
                 kwargs: Mapping[str, Any] | None = None, vectorized: bool = False,
                 derived: Mapping[str, Function] | None = None,
                 take_data: Function | None = None,
                 gradients: Mapping[str, Any] | None = None) -> None:
        self.gradients = dict(gradients or {})
        for gradient in self.gradients.values():
            if not (callable(gradient) or gradient is True
                    or (isinstance(gradient, str) and gradient == "jax")):
                raise ValueError('gradient: expected a function, True or "jax", not '
                                 + reprlib.repr(gradient))
        if priors is not None and prior_transform is not None:
            raise ValueError("give priors or a prior_transform, not both")
        if derived is not None and not (isinstance(derived, Mapping) and all(
                isinstance(key, str) and callable(value) for key, value in derived.items())):
            raise ValueError("derived: expected a dict of names and functions")
        self.functions, self.shape, self.name = dict(functions), dict(shape), name
        self.priors = None if priors is None else Priors(priors)
        self.transform, self.vectorized, self.take_data = prior_transform, vectorized, take_data
        self.args, self.kwargs, self.derived = tuple(args), dict(kwargs or {}), dict(derived or {})
        periodic = [periodic] if isinstance(periodic, (str, int)) else list(periodic)
        if _is_flags(periodic):
            periodic = [j for j, flag in enumerate(periodic) if flag]
        self.periodic: list[Any] = plain(periodic)
        self.names: list[str] = list(self.shape.get("names", []))
        if self.transform:
            if not self.names and "dim" not in self.shape:
                raise ValueError("a prior_transform needs the keyword dim, or names")
            self.dim = int(self.shape.get("dim", len(self.names)))
            self.names = self.names or [f"x{j + 1}" for j in range(self.dim)]

    def describe(self) -> dict[str, Any]:
        functions = [*self.functions, *(f"{name}_gradient" for name in self.gradients)]
        description = {**self.shape, "functions": functions, "periodic": self.periodic,
                       "vectorized": bool(self.vectorized), "derived": list(self.derived),
                       "takes_data": self.take_data is not None}
        if self.priors:
            description.update(priors=self.priors.text, priors_file=self.priors.file,
                               transformed=bool(self.priors.others), invertible=True)
        if self.transform:
            description.update(self._describe_cube(), dim=None, names=None, periodic=None)
        return {key: value for key, value in description.items() if value}

    def _describe_cube(self) -> dict[str, Any]:
        turning = []
        for item in self.periodic:
            j = places_of(self.names).get(item) if isinstance(item, str) else item
            if not isinstance(j, int) or not 0 <= j < self.dim:
                raise ValueError(f"periodic: {item!r} is neither a parameter's name nor a place "
                                 f"from 0 to {self.dim - 1}")
            turning.append(j)
        angles = []
        for j in turning:
            cube = [[u if i == j else 0.5 for i in range(self.dim)] for u in (0.25, 0.5, 0.625)]
            a, b, c = (float(row[j]) for row in self._parameters(np.array(cube) if np else cube))
            if a == b or not math.isclose(b - a, 2 * (c - b), rel_tol=1e-6):
                raise ValueError(f"periodic: the prior_transform must make {self.names[j]} uniform")
            angles.append([j, *sorted([2 * a - b, 3 * b - 2 * a])])
        lines = [f"u{j} ~ {'angle' if j in turning else 'uniform'}(0, 1)" for j in range(self.dim)]
        return {"priors": "\n".join(lines), "parameters": self.names, "angles": angles}

    def take_names(self, function: str, names: list[str]) -> None:
        self.width = len(names)
        self.names = self.names if self.transform else names
        self.places = places_of(self.names)
        self.disorders = _disorders(self.names, self.places)
        others = self.priors.others if self.priors else {}
        self.others = [(self.places[name], prior) for name, prior in others.items()]
        self.name = self.name or function
        new = function == "log_likelihood" or bool(self.priors or self.transform)
        if any(_named_in(self.functions[function], self.places, self.kwargs, new)):
            for name in self.kwargs.keys() & self.places.keys():
                raise ValueError(f"{name} is both a parameter and in kwargs: leave one out")
        self.density = self._caller(self.functions[function], new)
        if function in self.gradients:
            self._take_gradient(self.functions[function], self.gradients[function], new)
        self.quantities = {name: (self._caller(each, True), _wants_generator(each))
                           for name, each in self.derived.items()}

    def _take_gradient(self, function: Function, gradient: Any, by_name: bool) -> None:
        self.gives_pair = not callable(gradient)
        if gradient is True:
            both = self.gradient = self.density
            self.density = lambda *args, **kwargs: self._paired(both(*args, **kwargs))[0]
        elif callable(gradient):
            self.gradient = self._caller(gradient, by_name)
        else:
            traced = self._caller(function, by_name, viewed=False)
            args, kwargs, self.args, self.kwargs = self.args, self.kwargs, (), {}
            self.density, self.gradient = by_jax(lambda x: traced(x, *args, **kwargs),
                                                 self.vectorized)

    def _paired(self, given: Any) -> Any:
        if is_impossible(given):
            return given, None
        if not isinstance(given, (tuple, list)) or len(given) != 2:
            raise TypeError(f"{self.name} must return a pair, its value and its gradient, not "
                            + reprlib.repr(given))
        return given

    def _caller(self, function: Function, by_name: bool, viewed: bool = True) -> Function:
        """`function`, as one that takes a plain point, or points."""
        leading, later = _named_in(function, self.places, self.kwargs, by_name)
        places = self.places
        for name in self.disorders.keys() & {*leading, *later}:
            raise ValueError(self.disorders[name])

        def by_names(x: Any, *args: Any, **kwargs: Any) -> Any:
            own = {name: x[:, places[name]] if np and x.ndim == 2 else x[places[name]]
                   for name in leading + later}
            return function(*map(own.pop, leading), *args, **own, **kwargs)

        if leading or later:
            return by_names
        if not (by_name and viewed):
            return function
        point = _point_type(self.places, self.disorders)
        return lambda x, *args, **kwargs: function(x.view(point) if np else point(x), *args,
                                                   **kwargs)

    def _parameters(self, rows: Any) -> Any:
        """A function may change the point that it is given, as many a prior_transform does."""
        if self.transform is None:
            values = rows.copy() if self.others else rows
            for at, prior in self.others:
                values[:, at] = value_at(prior, rows[:, at])
            return values
        count = len(self.names)
        wanted = f"{count} numbers for each point, one for each name"
        if self.vectorized:
            given = np.asarray(self.transform(rows.copy()), dtype=float)
            if given.shape != (len(rows), count):
                raise ValueError(f"prior_transform must return {wanted}, not shape {given.shape}")
            return given
        values = [row_of(self.transform(row.copy()), count, "prior_transform", wanted)
                  for row in rows]
        return np.array(values) if np else values

    def log_densities(self, rows: Any) -> Any:
        points, args, kwargs, density = self._parameters(rows), self.args, self.kwargs, self.density
        if self.vectorized:
            return row_of(density(points, *args, **kwargs), len(rows), self.name,
                          f"one real number for each point: {len(rows)} here")
        return [given if isinstance(given := density(point, *args, **kwargs), float)
                else number_of(given, self.name) for point in points]

    def _with_value(self, x: Any) -> Any:
        try:
            given = self.gradient(x.copy(), *self.args, **self.kwargs)
        except (ArithmeticError, ValueError):  # as it may well do where the density is zero
            if self.gives_pair or not is_impossible(value := self.density(x.copy(), *self.args,
                                                                          **self.kwargs)):
                raise
            return value, None
        if self.gives_pair:
            return self._paired(given)
        if is_pair(given, len(self.names), self.vectorized):
            return given
        return self.density(x.copy(), *self.args, **self.kwargs), given

    def with_gradients(self, rows: Any) -> Any:
        """Each row of the answer is a log density, and then its gradient."""
        points, count = self._parameters(rows), len(self.names)
        if self.vectorized:
            given, slopes = self._with_value(points)
            values = row_of(given, len(rows), self.name,
                            f"one real number for each point: {len(rows)} here")
            table = table_of(slopes, self.places, count, len(rows))
        else:
            pairs = [self._with_value(point) for point in points]
            values = [given if isinstance(given, float) else number_of(given, self.name)
                      for given, _ in pairs]
            table = [slopes_of(slopes, self.places, count, value)
                     for value, (_, slopes) in zip(values, pairs)]
        if self.transform:
            table = [through_transform(self._parameters, *both) for both in zip(rows, table)]
        for at, prior in self.others:
            table = np.asarray(table)
            table[:, at] *= np.exp(-shift_at(prior, rows[:, at], points[:, at]))
        if np:
            return np.column_stack([values, table])
        return [[value, *slopes] for value, slopes in zip(values, table)]

    def _shifts(self, scores: Any, values: Any) -> Any:
        return sum(shift_at(prior, scores[:, at], values[:, at]).reshape(len(scores), -1).sum(1)
                   for at, prior in self.others)

    def parameters(self, rows: Any) -> Any:
        values = self._parameters(rows)
        if self.others:
            return np.column_stack([self._shifts(rows, values), values])
        return [[0.0, *row] for row in values]

    def points(self, values: Any) -> Any:
        scores = values.copy()
        for at, prior in self.others:
            scores[:, at] = score_at(prior, values[:, at])
        scores[np.isinf(scores)] = math.nan
        return np.column_stack([self._shifts(scores, values), scores])

    def derive(self, rows: Any) -> Any:
        points = self._parameters(rows[:, :-1] if np else [row[:-1] for row in rows])
        generator = np.random.default_rng if np else random.Random
        random_ones = any(wants for _, wants in self.quantities.values())
        table = []
        for row, point in zip(rows, points):
            keywords = {"rng": generator(int(row[-1]))} if random_ones else {}
            given = [(name, each((point[None] if self.vectorized else point).copy(),
                                 **(keywords if wants else {})))
                     for name, (each, wants) in self.quantities.items()]
            table.append([number_of(value * 1 if value is not None else None, f"derived {name!r}")
                          for name, value in given])  # a truth value becomes 0 or 1
        return table

    def answer(self, kind: int, content: Any) -> Any:
        """`content` is lines of text, or rows of numbers. So is the answer, if there is one."""
        if kind == NAMES:
            self.take_names(content[0], content[1:])
        elif kind == HEADINGS:
            self.headings = content
        elif kind == DATA and self.take_data:
            self.take_data(dict(zip(self.headings, content)))
        else:
            return {DENSITY: self.log_densities, PARAMETERS: self.parameters,
                    DERIVED: self.derive, POINT: self.points,
                    GRADIENT: self.with_gradients}[kind](content)
        return None


def support_of(bounds: Sequence[Sequence[float | None]]) -> tuple[list[float], list[float]]:
    try:
        pairs = [(-math.inf if low is None else float(low),
                  math.inf if high is None else float(high))
                 for low, high in bounds]
    except (TypeError, ValueError):
        raise ValueError("bounds: expected a pair (low, high) for each parameter, as in "
                         f"[(0, 1), (10, None)], not {reprlib.repr(bounds)}") from None
    return [low for low, _ in pairs], [high for _, high in pairs]


def plain(value: Any) -> Any:
    """A value for JSON, which has neither arrays nor infinities."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
