"""Draw the README's figures, from the commands that it shows: readme_figures.py [MODEBENCH]"""
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# For each command: the figure that it makes, and the README's file.
FIGURES = {"sample": ("*-corner.svg", "corner.svg"),
           "compare": ("*-error-frequency-error.svg", "error-against-budget.svg")}


def compact(svg: str) -> str:
    """Without the attributes that only Vega reads, and to a hundredth of a pixel."""
    svg = re.sub(r' (class|role|aria-[a-z]+|pointer-events)="[^"]*"', "", svg)
    return re.sub(r"\d+\.\d{3,}(?![^<>]*</text>)", lambda x: f"{float(x[0]):.2f}", svg)


def main(program: str = str(ROOT / "build/modebench")) -> None:
    readme = (ROOT / "README.md").read_text("utf-8")
    for command, (pattern, name) in FIGURES.items():
        words = shlex.split(re.findall(rf"(?m)^scripts/run ({command} .*)", readme)[0])
        with tempfile.TemporaryDirectory() as folder:
            for step in [*words, "--out", folder], ["report", folder, "--figures", "svg"]:
                subprocess.run([program, *step], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
            svg = next(Path(folder, "figures").glob(pattern)).read_text("utf-8")
        (ROOT / "docs/figures" / name).write_text(compact(svg) + "\n", "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
