"""Export the README's figure from a run of the quick suite: readme_figure.py [MODEBENCH]"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from browser import Browser

ROOT = Path(__file__).resolve().parent.parent
FIGURE = ROOT / "docs/figures/error-against-budget.svg"
WIDTH = 700  # a window this narrow gives each figure all of its width


def compact(svg: str) -> str:
    """Without the attributes that only Vega reads, and to a hundredth of a pixel."""
    svg = re.sub(r' (class|role|aria-[a-z]+|pointer-events)="[^"]*"', "", svg)
    return re.sub(r"\d+\.\d{3,}(?![^<>]*</text>)", lambda x: f"{float(x[0]):.2f}", svg)


def main(program: str = str(ROOT / "build/modebench")) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([program, "run", "quick", "--only", "kou-a", "--quiet", "--out", scratch],
                       check=True, stdout=subprocess.DEVNULL)
        browser = Browser(Path(scratch))
        try:
            browser.open(Path(scratch, "report.html"), WIDTH)
            FIGURE.write_text(compact(browser.export("[data-figure=error]")) + "\n", "utf-8")
        finally:
            browser.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
