"""A progress bar, for a terminal or a notebook."""
import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Report = Callable[[float], object]
CELLS = 30


def _notebook() -> Any:
    """IPython's display module, if this runs in a notebook's kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return sys.modules.get("IPython.display") if hasattr(shell, "kernel") else None


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class _Bar:
    def __init__(self) -> None:
        self.started = self.drawn = time.monotonic()
        notebook = _notebook()
        self.handle = notebook and notebook.display({"text/plain": ""}, raw=True, display_id=True)
        self.draw(0, "")

    def draw(self, done: float, words: str) -> None:
        words = f"{done:.0%}{words}"
        line = f"[{'#' * int(done * CELLS):.<{CELLS}}] {words}"
        if self.handle:
            self.handle.update({"text/html": f'<progress value="{done:.3f}"></progress> {words}',
                                "text/plain": line}, raw=True)
        else:
            print(f"\r{line:<60}", end="", file=sys.stderr, flush=True)

    def __call__(self, done: float) -> None:
        now = time.monotonic()
        if done > 0 and now - self.drawn > 0.2:
            self.drawn = now
            self.draw(done, f", about {_duration((now - self.started) * (1 - done) / done)} left")


@contextlib.contextmanager
def reporting(progress: Report | bool | None) -> Iterator[Report]:
    if progress is None:
        progress = bool(_notebook() or sys.stderr and sys.stderr.isatty())
    if callable(progress) or not progress:
        yield progress if callable(progress) else lambda done: None
        return
    bar = _Bar()
    try:
        yield bar
        bar.draw(1, f" in {_duration(time.monotonic() - bar.started)}")
    finally:
        if not bar.handle:
            print(file=sys.stderr)
