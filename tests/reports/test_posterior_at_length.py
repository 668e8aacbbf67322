"""How often the modes of `sample` are right, and its ESS true.

With -s it prints the rows of the tables in docs/modes.md and docs/sampling.md.
"""
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from conftest import ROOT, shared_data
from monte_carlo import LIMIT

pytestmark = pytest.mark.long
SEEDS = 20
LINE = f"{ROOT}/examples/model.c:dim=2,box=[-10,10]"
LENS = {"cuts": [0, 800, 1050], "masses": [0.080, 0.046, 0.211, 0.663], "known_to": 0.001}
# The target, the modes that it may have, and its truth where that is not built in.
PROBLEMS = {
    "kou-a": ("kou-a", range(15, 21), {}),
    "cube": ("cube:dim=11", [8], {}),
    # Its three slight modes (docs/targets.md) are real, but a run has draws in one only by chance.
    "galaxies": ("galaxies", [6], {"equal": True, "slight": 0.001}),
    "shells": ("shells", [2], {}),
    "shells, 5 dimensions": ("shells:dim=5", [2], {}),
    "lens": ("lens:data=q0957usno.csv", [4], LENS),
    "rv, one planet": ("rv:data=eprv3/rvs_0001.txt", [1], {"log_z": -445.96}),
    "rv, two simulated planets": ("rv:planets=2", [2], {"equal": True}),
    "Gaussian": (f"{ROOT}/tests/cases/wide.c:dim=20,box=[-2,2]", [1], {"log_z": 0}),
    "banana": ("banana", [1], {}),
    "funnel": ("funnel", [1], {}),
    "angle": (f"{ROOT}/tests/cases/angle.c:dim=1,lower=0,upper=6.283185307,periodic=[0]", [1], {}),
}


def samples(modebench, count, target, *flags):
    def one(seed):
        summary = modebench.summary("sample", "--target", target, "--seed", seed, "--threads", 1,
                                    "--out", seed, *flags)
        shutil.rmtree(modebench.folder / str(seed))
        return summary
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(one, range(1, count + 1)))


def true_masses(modes, truth):
    """Those of the true modes that lie nearest to each."""
    places = np.array([mode["location"] for mode in modes])
    if "cuts" in truth:
        return np.array(truth["masses"])[np.searchsorted(truth["cuts"], places[:, 0])]
    if truth.get("equal") or not truth["modes"]:
        return np.full(len(modes), 1 / len(modes))
    nearest = [np.linalg.norm(places - mode, axis=1).argmin() for mode in truth["modes"]]
    return np.bincount(nearest, truth["weights"], len(modes))


def covered(scores):
    return f"{np.mean(np.abs(scores) < 1.96):.0%}" if len(scores) else "-"


@pytest.mark.parametrize("name", PROBLEMS)
def test_modes_and_masses(modebench, name):
    target, counts, known = PROBLEMS[name]
    if "data=" in target:
        file = target.partition("data=")[2]
        target = target.replace(file, shared_data(file))
    summaries = samples(modebench, SEEDS, target)
    truth = {**summaries[0]["experiments"][0]["truth"], **known}
    results = [summary["results"][0] for summary in summaries]
    posteriors = [result["posterior"] for result in results]
    for posterior in posteriors:
        posterior["modes"] = [mode for mode in posterior["modes"]
                              if mode["mass"] > truth.get("slight", 0)]
    found = [len(posterior["modes"]) for posterior in posteriors]
    right = [posterior["modes"] for posterior in posteriors if len(posterior["modes"]) in counts]
    masses = [(mode["mass"] - mass) / np.hypot(mode["mass_se"], truth.get("known_to", 0))
              for modes in right if len(modes) > 1
              for mode, mass in zip(modes, true_masses(modes, truth))]
    evidence = [(own["log_z"] - truth["log_z"]) / own["log_z_se"]
                for own in posteriors if truth["log_z"] is not None]
    print(f"\n| {name} | {' to '.join(map(str, sorted({min(found), max(found)})))} | {len(right)} "
          f"| {covered(masses)} | {covered(evidence)} "
          f"| {sum(bool(result['warnings']) for result in results)} "
          f"| {float('%.2g' % np.median([4 * r['evaluations']['mean'] for r in results])):,.0f} |")
    assert len(right) >= SEEDS - 1
    assert np.all(np.abs(masses) < LIMIT)


@pytest.mark.parametrize("name, target, kernel", [
    ("the tutorial's line", LINE, "auto"), ("the tutorial's line", LINE, "pt"),
    ("kou-a", "kou-a", "auto"), ("kou-a", "kou-a", "ram:scale=4"), ("banana", "banana", "auto"),
    ("shells", "shells", "auto"), ("funnel, 3 dimensions", "funnel:dim=3", "auto"),
    ("galaxies", "galaxies", "auto"), ("Gaussian, 5 dimensions", "banana:dim=5,twist=0", "nuts")])
def test_the_ess_is_that_of_repeated_runs(modebench, name, target, kernel):
    results = [own["results"][0] for own in samples(modebench, 100, target, "--kernel", kernel)]
    means, sds = (np.array([[column[key] for column in own["diagnostics"]["parameters"][1:]]
                            for own in results]) for key in ("mean", "sd"))
    claimed = 1 / np.mean([1 / own["posterior"]["ess"] for own in results])
    scatter = np.min(np.mean(sds ** 2, axis=0) / means.var(axis=0, ddof=1))
    print(f"\n| {name} | {kernel} | {round(claimed, -2):,.0f} | {round(scatter, -2):,.0f} "
          f"| {claimed / scatter:.2f} |")
    assert 1 / 1.5 < scatter / claimed < 1.5
