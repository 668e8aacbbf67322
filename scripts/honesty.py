"""Makes the suite of scripts/honesty:  honesty.py HARD < STANDARD > SUITE"""
import json
import sys
from pathlib import Path

REPLICATES = {10_000: 10, 100_000: 10, 1_000_000: 2}  # at each budget


def main(path: str) -> None:
    hard = json.loads(Path(path).read_text())["experiments"]
    for experiment in hard:
        if ".c:" in experiment["target"]:
            experiment["target"] = f"{Path(path).parent}/{experiment['target']}"
    problems = [each for each in hard + json.load(sys.stdin)["experiments"]
                if not each["name"].endswith(", half")]
    json.dump({"name": "honesty", "seed": 2, "experiments": [
        {**problem, "name": f"{problem['name']} at {budget}", "replicates": replicates,
         "budget": {"evaluations": budget}, "kernels": ["auto"]}
        for budget, replicates in REPLICATES.items() for problem in problems]}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
