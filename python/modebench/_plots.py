"""A result's figure, by matplotlib."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._abi import Array, Error

# As on the report's page.
FEW_COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
MANY_COLOURS = ("#332288", "#cc6677", "#117733", "#88ccee", "#882255", "#999933", "#44aa99",
                "#aa4499", "#ddcc77")
CREDIBLE = np.array([0.95, 0.68])
CELLS = 96
MOST_COLUMNS = 8
FEWEST_FOR_CONTOURS = 50
METRICS = {"frequency_error": "Frequency error", "mean_error": "Error of means",
           "log_z_error": "Error of log Z"}


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot needs matplotlib: install it, or open report.html") from error
    return pyplot


def _colours(count: int) -> list[str]:
    palette = FEW_COLOURS if count <= len(FEW_COLOURS) else MANY_COLOURS
    return [palette[k % len(palette)] for k in range(count)]


def telling_columns(draws: Array, modes: list[Any]) -> list[int]:
    """Those that vary; of many, the ones that best tell the modes apart, and then the first."""
    separations = np.zeros(draws.shape[-1])
    if len(modes) > 1:
        with np.errstate(all="ignore"):
            ratios = (np.var([mode.location for mode in modes], axis=0)
                      / np.mean([mode.sd ** 2 for mode in modes], axis=0))
        separations[:len(ratios)] = np.where(ratios > 0.5, ratios, 0)
    return sorted([int(j) for j in np.argsort(-separations, kind="stable")
                   if 0 < np.ptp(draws[..., j]) < np.inf][:MOST_COLUMNS])


def cut_open(angles: Array, low: float, period: float) -> Array:
    """In the turn that begins where they are fewest, if that is clearly fewer than at `low`."""
    arcs = 24
    near = np.bincount(np.rint((angles - low) / period * arcs).astype(int) % arcs, minlength=arcs)
    if 2 * near.min() < near[0]:
        low += period * ((int(near.argmin()) / arcs + 0.5) % 1 - 0.5)
    return np.asarray(low + (angles - low) % period)


def _limits(groups: list[Array]) -> tuple[float, float]:
    """Room for every mode, less its far tails."""
    low, first, third, high = np.array([np.quantile(group, [0.001, 0.05, 0.95, 0.999])
                                        for group in groups]).T
    low = np.maximum(low, first - 1.5 * (third - first)).min()
    high = np.minimum(high, third + 1.5 * (third - first)).max()
    margin = (high - low) / 20 or abs(low) / 20 or 1
    return low - margin, high + margin


def _density(u: NDArray[np.int_], v: NDArray[np.int_]) -> Array:
    """On the grid, at the bandwidth by which half of the draws best predict the rest."""
    def blurred(part: slice, sd: float) -> Array:
        counts = np.bincount(u[part] * CELLS + v[part], minlength=CELLS ** 2).reshape(CELLS, CELLS)
        kernel = np.exp(-np.subtract.outer(*[np.arange(CELLS) / sd] * 2) ** 2 / 2) / sd
        return np.asarray(kernel @ counts @ kernel)

    half = len(u) // 2
    best = max((0.6, 1, 1.6, 2.5, 4, 6), key=lambda sd: float(
        np.log(blurred(slice(half), sd)[u[half:], v[half:]] + 0.02).sum()))
    return blurred(slice(None), 1.25 * best)


def _draw_joint(axes: Any, x: Array, y: Array, colour: str) -> None:
    """The grid follows the draws' tilt, so that a thin ellipse stays thin."""
    outside = np.ones(len(x), bool)
    if len(x) >= FEWEST_FOR_CONTOURS and np.ptp(x) > 0:
        slope = np.mean((x - x.mean()) * (y - y.mean())) / x.var()
        offsets = y - slope * (x - x.mean())
        edges = [np.linspace(low - (high - low) / 12, high + (high - low) / 12, CELLS + 1)
                 for low, high in (_limits([x]), _limits([offsets]))]
        u, v = np.searchsorted(edges[0], x) - 1, np.searchsorted(edges[1], offsets) - 1
        inside = (np.minimum(u, v) >= 0) & (np.maximum(u, v) < CELLS)
        density = _density(u[inside], v[inside])
        heights = np.where(inside, density[u % CELLS, v % CELLS], 0)
        levels = np.quantile(heights, 1 - CREDIBLE)
        outside = heights < levels[0]
        across, up = np.meshgrid(*[(own[1:] + own[:-1]) / 2 for own in edges], indexing="ij")
        grid = across, up + slope * (across - x.mean()), density
        for level, alpha in zip(levels, (0.22, 0.55)):
            if 0 < level < density.max():
                axes.contourf(*grid, levels=[level, np.inf], colors=[colour], alpha=alpha)
                axes.contour(*grid, levels=[level], colors=[colour], linewidths=0.7)
    step = 1 + int(outside.sum()) // 300
    axes.plot(x[outside][::step], y[outside][::step], ".", color=colour, ms=1, mew=0, alpha=0.6)


def _legend(holder: Any, handles: list[Any], labels: list[str], **keywords: Any) -> None:
    """Labels are set afterwards, as matplotlib drops one that begins with an underscore."""
    legend = holder.legend(handles, ["-"] * len(handles), frameon=False, **keywords)
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=label, parse_math=False)


def corner(columns: list[Array], names: list[str], labels: NDArray[np.int_],
           masses: dict[int, float], mode_count: int) -> Any:
    """Of the modes in `masses`."""
    count, colours = len(names), _colours(mode_count)
    side = min(2.6 * count + 0.8, 11)
    figure, grid = _pyplot().subplots(count, count, figsize=(side, side), squeeze=False)
    groups = [[column[labels == k] for k in masses] for column in columns]
    limits = [_limits(own) for own in groups]
    for row, column in np.ndindex(count, count):
        axes = grid[row, column]
        if column > row:
            axes.remove()
            continue
        if column == row:
            axes.hist(groups[row], 50, limits[row], stacked=True, histtype="stepfilled", alpha=0.8,
                      color=[colours[k] for k in masses])
            axes.set_yticks([])
        else:
            for k, x, y in reversed(list(zip(masses, groups[column], groups[row]))):
                _draw_joint(axes, x, y, colours[k])
            axes.set_ylim(limits[row])
            axes.locator_params("y", nbins=4)
        axes.set_xlim(limits[column])
        axes.locator_params("x", nbins=4)
        axes.tick_params(labelbottom=row == count - 1, labelleft=column == 0, labelsize=9)
        axes.tick_params("x", labelrotation=45 if count > 2 else 0)
        axes.set_xlabel(names[column] if row == count - 1 else "", parse_math=False)
        axes.set_ylabel(names[row] if column == 0 and row else "", parse_math=False)
    if mode_count > 1:
        shown = list(masses)[:len(MANY_COLOURS)]
        _legend(figure, [_pyplot().Rectangle((0, 0), 1, 1, color=colours[k]) for k in shown],
                [f"mode {k + 1}: {100 * masses[k]:.3g}%" for k in shown], loc="upper right")
    figure.align_labels()
    figure.tight_layout(h_pad=0.3, w_pad=0.3)
    return figure


def _draw_verdict(axes: Any, verdict: dict[str, Any], results: list[dict[str, Any]]) -> None:
    """The error against the budget; or without a truth, the ratios to the best."""
    metric, colours = verdict["metric"], _colours(len(results))
    curves = [(result, colour) for result, colour in zip(results, colours)
              if (result.get("curve") or {}).get(metric)]
    if metric in METRICS and curves:
        lines = [axes.loglog(*[[point["mean"] if point else np.nan for point in own["curve"][key]]
                               for key in ("evaluations", metric)],
                             "--" if own["reference"] else "-", color=colour)[0]
                 for own, colour in curves]
        _legend(axes, lines, [result["kernel"] for result, _ in curves], fontsize=9)
        axes.set(xlabel="Density evaluations", ylabel=METRICS[metric])
        return
    places = verdict["ranking"]
    for row, place in enumerate(places):
        ratio, low, high = (np.nan if place[key] is None else place[key]
                            for key in ("ratio", "low", "high"))
        axes.plot([low, high], [row, row], "-", [ratio], [row], "o", color=FEW_COLOURS[0])
    axes.axvline(1, color="grey", linestyle="--")
    labels = ([place["kernel"] for place in places]
              + [f"{item['kernel']} (not ranked)" for item in verdict["unranked"]])
    axes.set_yticks(range(len(labels)), labels, parse_math=False)
    axes.set(xscale="log", ylim=(len(labels) - 0.4, -0.6),
             xlabel=f"{metric.replace('_', ' ').capitalize()}, as a ratio to the best")


def verdicts(summary: dict[str, Any]) -> Any:
    count = len(summary["verdicts"])
    if not count:
        raise Error("this run has nothing to draw")
    columns = min(count, 3)
    rows = -(-count // columns)
    figure = _pyplot().figure(figsize=(5 * columns, 3.6 * rows))
    for number, verdict in enumerate(summary["verdicts"]):
        axes = figure.add_subplot(rows, columns, number + 1)
        axes.set_title(verdict["experiment"], parse_math=False)
        _draw_verdict(axes, verdict, [result for result in summary["results"]
                                      if result["experiment"] == verdict["experiment"]])
    figure.tight_layout()
    return figure
