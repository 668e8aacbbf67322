"""Prints a line for each test file and each suite that it has tests for:

    FILE:SUITE:PRIORITY:SELECTION

Any FOLDER/test_*.py or FOLDER/test_*.c is found. A test belongs to the suite `quick` unless a
pytest mark, or in C a Criterion suite of that name, gives it to another.
"""
import re
from pathlib import Path

HERE = Path(__file__).parent
# The marks that a suite's tests have, and those that they lack. Any test fits exactly one suite.
SUITES = {"long-peers": (["long", "peers"], []),
          "peers": (["peers"], ["long"]),
          "long": (["long"], ["peers"]),
          "statistical": (["statistical"], ["peers", "long"]),
          "slow": (["slow"], ["peers", "long", "statistical"]),
          "quick": ([], ["peers", "long", "statistical", "slow"])}
# These start first, so that no processor waits for one of them at the end.
LONGEST = ["stan", "adapters", "programs", "contract", "planted_faults", "auto", "samplers",
           "priors", "page", "verdicts", "real_models", "workers", "tutorials", "gradients", "ess",
           "hamiltonian", "repeatability", "faults", "cluster", "resume", "standard_targets"]


def python_suites(text):
    used = set(re.findall(r"\bmark\.(\w+)", text))
    used |= {"statistical"} if "few_or_many(" in text else set()
    on_all = re.findall(r"\bmark\.(\w+)", " ".join(re.findall(r"^pytestmark = .*", text, re.M)))
    return {suite: " and ".join(has + [f"not {mark}" for mark in lacks])
            for suite, (has, lacks) in SUITES.items()
            if used.issuperset(has) and set(lacks).isdisjoint(on_all)}


def c_suites(text):
    """Criterion's own suites, as a pattern for its --filter."""
    used = set(re.findall(r"^\w*(?:Test|Theory)\(.*?(\w+), \w+[,)]", text, re.M))
    others = sorted(used & SUITES.keys())
    suites = {suite: f"{suite}/*" for suite in others}
    if not others:
        return {"quick": "*"}
    return {**suites, "quick": f"!({'|'.join(others)})/*"} if used - set(others) else suites


for path in sorted([*HERE.glob("*/test_*.py"), *HERE.glob("*/test_*.c")]):
    name = path.stem.removeprefix("test_")
    priority = len(LONGEST) - LONGEST.index(name) if name in LONGEST else 0
    suites = (c_suites if path.suffix == ".c" else python_suites)(path.read_text("utf-8"))
    for suite, selection in suites.items():
        print(path.relative_to(HERE), suite, priority, selection, sep=":")
