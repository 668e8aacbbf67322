"""Holds the results of an emulated Arm processor to those of this x86-64 one; see scripts/test-arm.

usage: compare.py FOLDER NATIVE_COMMAND WORDS_OF_THE_ARM_COMMAND...
"""
import json
import math
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Iterator

ROOT = Path(__file__).resolve().parents[2]

# All that docs/platforms.md lets differ here, and then only in the last digits.
STATED = re.compile(r"(\.verdicts\[.*\.(low|high)|\.(ess_bulk|ess_tail|mcse_mean))$")

# Small forms of the targets that are dear, or need options.
FORMS = {"mixture": f"mixture:file={ROOT}/tests/common/overlapping.json",
         "lens": "lens:observations=9", "labels": "labels:each=8", "twins": "twins:dim=9",
         "many-well": "many-well:dim=6", "student": "student:dim=6",
         "loggamma": "loggamma:dim=4"}


def run(command: list[str], *words: object, path: str = "", status: int = 0) -> str:
    done = subprocess.run([*command, *map(str, words)], capture_output=True, text=True,
                          env={**os.environ, "MODEBENCH_SIMD": path})
    if done.returncode != status:
        sys.exit(f"{' '.join(map(str, words))}: status {done.returncode}\n{done.stderr}")
    return done.stderr if status else done.stdout


def built_in(command: list[str], kind: str) -> list[str]:
    table = run(command, "list", kind).partition("\n\n")[0]
    return [line.split()[0] for line in table.splitlines()[2:] if line[2] != " "]


def experiment(name: str, target: str, kernels: list[str], budget: int, replicates: int = 3,
               **more: object) -> dict[str, object]:
    return {"name": name, "target": target, "kernels": kernels, "replicates": replicates,
            "budget": {"evaluations": budget}, **more}


def whole_suite(kernels: list[str], targets: list[str]) -> dict[str, object]:
    """Three replicates leave a NEON vector half empty."""
    anywhere = [name for name in kernels if name not in ("exact", "independence")]
    return {"experiments": [
        experiment("every kernel", "kou-b", kernels, 6000),
        experiment("every kernel, turned", "cube:dim=5,instance=1", anywhere, 4000),
        *(experiment(name, FORMS.get(name, name), ["ram", "nuts", "smc", "auto"], 1500)
          for name in targets),
        experiment("groups", "kou-a", ["metropolis", "ram", "ram:label=adapted,adapt=once"], 2000,
                   19),
        experiment("wider groups", "cube:dim=5", ["metropolis", "ram"], 1000, 9),
        experiment("bounded groups", "eggbox", ["metropolis", "ram"], 1000, 9),
        experiment("blocked factors", "twins:dim=27,instance=2", ["am", "auto"], 12000, 1),
        experiment("a funnel's fit", "funnel:dim=4", ["auto"], 30000, 1),
        experiment("annealed", "loggamma:dim=2", ["auto"], 20000, 1),
        experiment("priors", "galaxies", ["auto", "nrpt"], 8000, 1),
        experiment("gibbs", "sensors", ["ram:gibbs=true", "tt:gibbs=true"], 3000),
        experiment("exact steps", "lens:observations=9", ["ram:gibbs=true"], 1000),
        experiment("draws", "unequal", ["auto", "metropolis"], 8000, 2, draws=1000),
        {**experiment("to an ESS", "kou-a", ["auto"], 0, 2, draws=500),
         "budget": {"evaluations": 30000, "ess": 200}},
    ]}


def differences(a: Any, b: Any, place: str) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(a, dict) and isinstance(b, dict):
        for key in sorted((a.keys() | b.keys()) - {"timing"}):
            yield from differences(a.get(key), b.get(key), f"{place}.{key}")
    elif isinstance(a, list) and isinstance(b, list) and len(a) == len(b):
        for i, (one, other) in enumerate(zip(a, b)):
            names = [str(one[key]) for key in ("experiment", "kernel")
                     if isinstance(one, dict) and key in one]
            yield from differences(one, other, f"{place}[{', '.join(names) or i}]")
    elif repr(a) != repr(b):
        yield place, a, b


def is_stated(place: str, a: Any, b: Any) -> bool:
    return (STATED.search(place) is not None and None not in (a, b)
            and math.isclose(a, b, rel_tol=1e-11))


def check_moving(folder: Path, native: list[str], arm: list[str]) -> None:
    """A run of built-in units moves from Arm to x86-64; one of a user's model is refused."""
    words = ["compare", "--kernel", "am", "--budget", "2000", "--json", "--quiet", "--target"]
    built = [*words, "kou-b", "--replicates"]
    run(arm, *built, 2, "--out", folder / "moved", "--threads", 2)
    moved = json.loads(run(native, *built, 4, "--out", folder / "moved", "--resume"))
    assert not [*differences(moved, json.loads(run(native, *built, 4)), "")]
    own = [*words, f"{ROOT}/examples/model.c:dim=2,box=[-10,10]", "--out", folder / "own"]
    run(arm, *own)
    said = run(native, *own, "--resume", status=2)
    assert "the arithmetic has changed" in said, said
    assert "has no avx2; its widest path is neon" in run(arm, *built, 1, path="avx2", status=2)


def main(folder: Path, native: list[str], arm: list[str]) -> None:
    kernels, targets = built_in(native, "kernels"), built_in(native, "targets")
    suite = folder / "suite.json"
    suite.write_text(json.dumps(whole_suite(kernels, targets)))

    def summary_of(command: list[str], path: str) -> Any:
        return json.loads(run(command, "run", suite, "--json", "--quiet", "--threads", 1,
                              path=path))

    with ThreadPoolExecutor() as pool:
        x86, portable, neon = pool.map(summary_of, [native, arm, arm], ["", "scalar", ""])
    assert [portable["timing"]["simd"], neon["timing"]["simd"]] == ["scalar", "neon"]
    faults = [*differences(portable, neon, "Arm portable against NEON: "),
              *(each for each in differences(x86, neon, "x86-64 against NEON: ")
                if not is_stated(*each))]
    for place, a, b in faults[:40]:
        print(f"{place}: {a!r} and {b!r}")
    if faults:
        sys.exit(f"{len(faults)} figures differ. docs/platforms.md has the usual causes.")
    check_moving(folder, native, arm)
    print(f"{len(x86['results'])} results, of {len(kernels)} kernels and {len(targets)} targets, "
          "are the same on x86-64, Arm portable and NEON.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [sys.argv[2]], sys.argv[3:])
