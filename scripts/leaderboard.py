"""The two halves of scripts/leaderboard.

    leaderboard.py suite < REAL > SUITE    adds to the suite `real`
    leaderboard.py page PAGE SUMMARY       rewrites the page from its mark <!-- results -->
"""
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]

MORE_KERNELS = ["multinest", "ptemcee", "zeus"]
# At the cost of nautilus the other nested samplers are far from done, so here they may finish.
RUN_TO_THE_END = {"rv-1": ["dynesty:sample=rwalk", "ultranest:nsteps=16", "multinest", "auto"],
                  "rv-2": ["dynesty:sample=rwalk", "multinest", "auto"]}
AMPLE = 1500000


def widen(suite: Node) -> Node:
    for experiment in list(suite["experiments"]):
        experiment["kernels"] += MORE_KERNELS
        if experiment["name"] in RUN_TO_THE_END:
            suite["experiments"].append({
                **experiment, "name": f"{experiment['name']}, ample",
                "budget": {"evaluations": AMPLE},
                "replicates": 2, "kernels": RUN_TO_THE_END[experiment["name"]]})
    return suite


def figure(value: float | None, digits: int = 2) -> str:
    if value is None:
        return ""
    text = f"{value:#.{digits}g}"
    return f"{float(text):,.0f}" if float(text) >= 10 else text


def mean_of(node: Node, key: str) -> float | None:
    return float(node[key]["mean"]) if node.get(key) else None


def share(counts: Node | None, key: str, of: str) -> str:
    return f"{counts[key]} of {counts[of]}" if counts and counts[of] else ""


def cost_to_reach(result: Node, metric: str) -> str:
    level = next(level for level in result["log_z_reach" if metric == "log_z_error" else "reach"]
                 if level["tolerance"] == 0.1)
    return figure(level["evaluations"]) or ("not reached" if result[metric] else "")


def own_seconds(result: Node) -> str:
    """A fast density's time is an estimate, which may leave the sampler none."""
    own, whole = (result["timing"][key] / result["replicates"]
                  for key in ("sampler_seconds", "cpu_seconds"))
    return figure(own) if own > 0.01 * whole else f"under {figure(whole)}"


def row_of(result: Node, metric: str) -> list[str]:
    notes = [f"{result[key]} {key}" for key in ("unfinished", "failed") if result[key]]
    return [result["kernel"] + (f" ({', '.join(notes)})" if notes else ""),
            figure(mean_of(result, "evaluations"), 3), figure(mean_of(result, "log_z_error")),
            figure(mean_of(result, "frequency_error")), cost_to_reach(result, metric),
            share(result["honesty"], "covered", "stated"),
            share(result["honesty"], "wrong", "judged"),
            str(result["honesty"]["silent_failures"]) if result["honesty"] else "",
            own_seconds(result)]


def table(rows: list[list[str]]) -> Iterator[str]:
    """Without its empty columns."""
    rows = [list(row) for row in zip(*(column for column in zip(*rows) if any(column[1:])))]
    rows.insert(1, ["---"] * len(rows[0]))
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def soonest(verdict: Node) -> str:
    level = next(level for level in verdict["timing"]["fastest"] if level["tolerance"] == 0.1)
    if not level["kernels"]:
        return "None reaches 0.1."
    first, *later = level["kernels"]
    return f"Soonest to 0.1: {first['kernel']}" + ("".join(
        f"; {item['kernel']} if an evaluation costs over {figure(1e3 * item['from_seconds'])} ms"
        for item in later) or ", whatever an evaluation costs") + "."


def sections(summary: Node) -> Iterator[str]:
    for verdict in summary["verdicts"]:
        metric = verdict["metric"]
        results = sorted((result for result in summary["results"]
                          if result["experiment"] == verdict["experiment"]),
                         key=lambda result: (not result[metric], mean_of(result, metric) or 0))
        words = "error of log Z" if metric == "log_z_error" else "frequency error"
        yield f"### {verdict['experiment']}\n"
        yield f"{results[0]['replicates']} replicates, in order of {words}. {soonest(verdict)}\n"
        yield from table([["kernel", "evaluations", "error of log Z", "frequency error",
                           "evaluations to 0.1", "covers", "wrong", "silently", "own seconds"],
                          *(row_of(result, metric) for result in results)])
    versions = {f"{name} {version}" for result in summary["results"]
                for name, version in result.get("libraries", {}).items()}
    yield f"With {', '.join(sorted(versions))}."


def write_page(page: Path, summary: Node) -> None:
    if not summary["complete"] or summary["skipped"]:
        sys.exit("The run is not complete, so the page is as it was.")
    head, _, rest = page.read_text().partition("<!-- results -->\n")
    page.write_text("\n".join([head + "<!-- results -->", *sections(summary),
                               rest[rest.index("<!-- end -->"):]]))


if __name__ == "__main__":
    if sys.argv[1] == "suite":
        json.dump(widen(json.load(sys.stdin)), sys.stdout, indent=1)
    else:
        write_page(Path(sys.argv[2]), json.loads(Path(sys.argv[3]).read_text()))
