"""Rewrite the generated tables of a page: doc_tables.py PAGE SUMMARY...

A table lies between the lines `<!-- NAME -->` and `<!-- end -->`, where NAME is a function below.
Printed values come from the first summary that has an experiment, rankings from the last.
The leaderboards take the summaries whose budgets are in the unit that they name.
The summary of one of WHOLE_SUITES is given alone, and fills just the table of its name.
"""
import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

Node = dict[str, Any]
Rows = Iterator[list[str]]
WHOLE_SUITES = {"gradients": "all_against_all", "ideas": "all_against_all", "hard": "hard",
                "honesty": "honesty"}


class Summaries:
    def __init__(self, paths: tuple[str, ...]) -> None:
        self.all: list[Node] = [json.loads(Path(path).read_text()) for path in paths]

    def results(self, experiment: str, which: int = 0) -> dict[str, Node]:
        found = [{result["kernel"]: result for result in summary["results"]
                  if result["experiment"] == experiment} for summary in self.all]
        return [results for results in found if results][which]

    def beside(self, experiment: str, kernel: str, metric: str) -> str:
        """The measured value, then the printed one, in bold if they disagree."""
        settings = next(item for summary in self.all for item in summary["suite"]["experiments"]
                        if item["name"] == experiment)
        for row in self.results(experiment)[kernel].get("published", []):
            if row["metric"] == metric:
                printed = settings["published"]["values"][kernel][metric]
                printed = printed if row["agrees"] else f"**{printed}**"
                return f"{with_error(row['measured'], row['se'])} ({printed})"
        return ""


def with_error(value: float, error: float | None) -> str:
    if not error or error < 1e-4 * abs(value):
        return f"{value:.4g}"
    decimals = max(0, -math.floor(math.log10(error / 3)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def table_2(summaries: Summaries) -> Rows:
    kernels = "ram", "ee-paper", "pt-paper"
    yield ["case", "quantity", "RAM", "EE", "PT"]
    moments = {"E x1": "means.0", "E x2": "means.1", "E x1²": "second_moments.0",
               "E x2²": "second_moments.1"}
    metrics = {"N_pi": "n_pi", "acceptance": "acceptance", "uphill": "counters.uphill"}
    for name, path in moments.items():
        metrics |= {name: path, f"sd of {name}": f"{path}.sd",
                    f"MSE ratio of {name}": f"mse_ratio.{path}"}
    for case in "ab":
        for name, path in metrics.items():
            yield [case, name, *(summaries.beside(f"kou-{case}", k, path) for k in kernels)]


def table_3(summaries: Summaries) -> Rows:
    yield ["d", "kernel", "N_pi", "acceptance", "modes discovered", "frequency error"]
    for dim in 3, 5, 7, 9, 11:
        for kernel in "metropolis", "pt", "ram":
            yield [str(dim), kernel, *(summaries.beside(f"cube-{dim}", kernel, metric) for metric in
                                       ("n_pi", "acceptance", "modes_discovered",
                                        "frequency_error"))]


def table_4(summaries: Summaries) -> Rows:
    yield ["sensor", "acceptance: metropolis", "tt", "ram", "ram's uphill proposals"]
    for block in range(4):
        yield [str(block + 1), *(summaries.beside("sensors", kernel, f"blocks.{block}.acceptance")
                                 for kernel in ("metropolis", "tt", "ram")),
               summaries.beside("sensors", "ram", f"blocks.{block}.counters.uphill")]


def table_6(summaries: Summaries) -> Rows:
    yield ["kernel", "iterations", "acceptance", "jumps", "shares of the four regions"]
    for kernel, result in summaries.results("lens").items():
        yield [kernel, f"{result['iterations']['mean']:,.0f}",
               *(summaries.beside("lens", kernel, metric) for metric in ("acceptance", "jumps")),
               ", ".join(f"{share['mean']:.3f}" for share in result["mode_frequencies"])]


def rankings(summaries: Summaries) -> Rows:
    yield ["experiment", "replicates", "metric", "best first"]
    errors = ["kou-a", "kou-b", *(f"cube-{dim}" for dim in (3, 5, 7, 9, 11)), "sensors"]
    for name, metric in [*((name, "frequency_error") for name in errors),
                         ("lens-equal-cost", "jumps")]:
        results = [result for kernel, result in summaries.results(name, -1).items()
                   if result["matched"] and kernel not in ("exact", "oracle", "pt-whole")]
        results.sort(key=lambda result: float(result[metric]["mean"]), reverse=metric == "jumps")
        words, before = [], None
        for result in results:
            own = result[metric]
            if before:
                apart = abs(own["mean"] - before["mean"]) > 2 * math.hypot(own["se"], before["se"])
                words.append("»" if apart else "≈")
            words.append(f"{result['kernel']} {with_error(own['mean'], own['se'])}")
            before = own
        yield [name, str(results[0]["replicates"]), metric.replace("_", " "), " ".join(words)]


def paper_problems(summaries: Summaries) -> Rows:
    yield ["experiment", "evaluations", "replicates", "error", "measured", "fewest modes",
           "replicates that warn"]
    for name, mean in [("kou-a", "x1"), ("cube-11", None), ("sensors", "x11"), ("lens", None)]:
        result = summaries.results(name)["auto"]
        runs, error = result["runs"], result["frequency_error"]
        yield [name, f"{result['budget']['evaluations']:,}", str(len(runs)),
               f"RMSE of the mean of {mean}" if mean else "frequency error",
               f"{math.sqrt(result['mse']['means'][0]):.2g}" if mean
               else with_error(error["mean"], error["se"]),
               f"{min(run['modes_found'] for run in runs)} of {len(result['mode_frequencies'])}",
               str(sum(bool(run["warnings"]) for run in runs))]


def contests(summaries: Summaries, unit: str) -> Iterator[tuple[str, list[Node]]]:
    """The experiments in which kernels compete on a budget in this unit."""
    for summary in summaries.all:
        for experiment in summary["experiments"]:
            results = [result for result in summary["results"]
                       if result["experiment"] == experiment["name"] and unit in result["budget"]]
            if len(results) > 1:
                yield experiment["name"], results


def ranked(results: list[Node], metric: str) -> list[Node]:
    return sorted((result for result in results if result[metric] and not result["reference"]),
                  key=lambda result: float(result[metric]["mean"]))


def leaderboard(summaries: Summaries) -> Rows:
    """Every kernel's frequency error, the least in bold."""
    table = list(contests(summaries, "evaluations"))
    kernels = list(dict.fromkeys(result["kernel"] for _, results in table for result in results))
    yield ["experiment", *kernels]
    for name, results in table:
        cells = {result["kernel"]: f"{result['frequency_error']['mean']:#.2g}"
                 for result in results if result["frequency_error"]}
        best = ranked(results, "frequency_error")[0]["kernel"]
        cells[best] = f"**{cells[best]}**"
        yield [name, *(cells.get(kernel, "") for kernel in kernels)]


def against_the_best(results: list[Node], metric: str) -> str:
    """auto's error and its best rival's, in bold if auto's is the greater."""
    order = ranked(results, metric)
    own = next((result for result in order if result["kernel"] == "auto"), None)
    rival = next((result for result in order if result is not own), None)
    if not own or not rival:
        return ""
    cell = f"{own[metric]['mean']:#.2g} / {rival[metric]['mean']:#.2g} {rival['kernel']}"
    return cell if order[0] is own else f"**{cell}**"


def duels(summaries: Summaries, unit: str, metrics: dict[str, str]) -> Rows:
    yield ["experiment", *metrics, "auto's evaluations", "replicates that warn"]
    for name, results in contests(summaries, unit):
        own = next(result for result in results if result["kernel"] == "auto")
        yield [name, *(against_the_best(results, metric) for metric in metrics.values()),
               f"{round(own['evaluations']['mean'], -3):,.0f}",
               f"{sum(bool(run['warnings']) for run in own['runs'])} of {own['replicates']}"]


def equal_evaluations(summaries: Summaries) -> Rows:
    return duels(summaries, "evaluations", {"error of means": "mean_error",
                                            "distance": "wasserstein",
                                            "error of log Z": "log_z_error"})


def equal_time(summaries: Summaries) -> Rows:
    return duels(summaries, "seconds", {"frequency error": "frequency_error",
                                        "error of means": "mean_error",
                                        "error of log Z": "log_z_error"})


def all_against_all(summaries: Summaries) -> Rows:
    """A row for each kernel, and in it the error that each experiment ranks by."""
    table = list(contests(summaries, "evaluations"))
    metrics = {verdict["experiment"]: verdict["metric"] for summary in summaries.all
               for verdict in summary["verdicts"]}
    yield ["kernel", *(name for name, _ in table)]
    for kernel in dict.fromkeys(result["kernel"] for _, results in table for result in results):
        row = [kernel]
        for name, results in table:
            best = ranked(results, metrics[name])[0][metrics[name]]
            own = next((each[metrics[name]] for each in results if each["kernel"] == kernel), None)
            cell = with_error(own["mean"], own["se"]) if own else ""
            near = own and own["mean"] - best["mean"] <= min(2 * math.hypot(own["se"], best["se"]),
                                                             best["mean"])
            row.append(f"**{cell}**" if near and kernel != "exact" else cell)
        yield row


def is_right(run: Node, experiment: Node) -> bool:
    """Log Z is within 0.15, or twice the truth's own error; and every mass within 0.05."""
    truth = experiment["truth"]
    allowed = max(0.15, 2 * (truth.get("log_z_se") or 0))
    masses = zip(run["mode_frequencies"] or [], truth["weights"] or [])
    return (run["log_z_error"] is not None and run["log_z_error"] <= allowed
            and all(abs(share - mass) <= 0.05 for share, mass in masses))


def judged(summary: Node) -> Iterator[tuple[Node, list[bool]]]:
    """Each result, with whether each of its runs is right."""
    experiments = {experiment["name"]: experiment for experiment in summary["experiments"]}
    for result in summary["results"]:
        yield result, [is_right(run, experiments[result["experiment"]]) for run in result["runs"]]


def hard(summaries: Summaries) -> Rows:
    yield ["problem", "evaluations", "right", "warn", "error of log Z", "weights' ESS",
           "CPU seconds"]
    for result, right in judged(summaries.all[0]):
        runs = result["runs"]
        yield [result["experiment"], f"{result['budget']['evaluations']:,}",
               f"{sum(right)} of {len(runs)}", str(sum(bool(run["warnings"]) for run in runs)),
               f"{median(run['log_z_error'] for run in runs):.3f}",
               f"{round(median(run['weights_ess'] for run in runs), -2):,.0f}",
               f"{median(run['timing']['cpu_seconds'] for run in runs):.2g}"]


def honesty(summaries: Summaries) -> Rows:
    """A row for each budget."""
    yield ["evaluations", "runs", "right", "far wrong", "far wrong in silence", "right, but warn",
           "intervals that cover"]
    totals: dict[int, Counter[str]] = defaultdict(Counter)
    for result, right in judged(summaries.all[0]):
        counts = totals[result["budget"]["evaluations"]]
        counts.update(result["honesty"] or {})
        counts.update(right=sum(right), alarms=sum(
            is_so and bool(run["warnings"]) for is_so, run in zip(right, result["runs"])))
    for budget, counts in sorted(totals.items()):
        yield [f"{budget:,}",
               *(str(counts[key]) for key in ("judged", "right", "wrong", "silent_failures",
                                              "alarms")),
               f"{counts['covered']} of {counts['stated']}"]


def main(page: str, *paths: str) -> None:
    summaries = Summaries(paths)
    whole = next((name for name in WHOLE_SUITES if summaries.all[0]["suite"].get("name") == name),
                 None)

    def fill(match: re.Match[str]) -> str:
        if match[1] != whole and (whole or match[1] in WHOLE_SUITES):
            return match[0]
        table: Callable[[Summaries], Rows] = globals()[WHOLE_SUITES.get(match[1], match[1])]
        rows = list(table(summaries))
        rows.insert(1, ["---"] * len(rows[0]))
        return "\n".join([f"<!-- {match[1]} -->", *(f"| {' | '.join(row)} |" for row in rows),
                          "<!-- end -->"])

    text = Path(page).read_text()
    Path(page).write_text(re.sub(r"<!-- (\w+) -->\n.*?<!-- end -->", fill, text, flags=re.S))


if __name__ == "__main__":
    main(*sys.argv[1:])
