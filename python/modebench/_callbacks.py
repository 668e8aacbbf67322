"""Carrying exceptions across the C library, which cannot unwind them."""
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any


class Callbacks:
    """The callbacks of one run. The first exception stops it, and is raised when it has ended."""

    def __init__(self) -> None:
        self.exception: BaseException | None = None
        self._inside = False

    def guard(self, function: Callable[..., Any], failure: Any = None,
              always: bool = False) -> Callable[..., Any]:
        """`function` as a callback, which gives `failure` once anything has been raised."""
        def guarded(*arguments: Any) -> Any:
            if self.exception is None or always:
                try:
                    self._inside = True
                    result = function(*arguments)
                    self._inside = False
                    return result
                except BaseException as exception:
                    self._inside = False
                    self.keep(exception)
            return failure
        return guarded

    def keep(self, exception: BaseException) -> None:
        if self.exception is None:
            self.exception = exception

    @contextmanager
    def running(self) -> Iterator[None]:
        """Python runs a signal's handler at its next instruction, which may come on the way into
        a callback, where ctypes would print what it raises and drop it. So that is kept."""
        main = threading.current_thread() is threading.main_thread()
        handlers: dict[int, Any] = {number: signal.getsignal(number)
                                    for number in signal.valid_signals()
                                    if main and callable(signal.getsignal(number))}

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handlers[number](number, frame)
            except BaseException as exception:
                self.keep(exception)
                if self._inside:
                    self._inside = False
                    raise

        try:
            for number in handlers:
                signal.signal(number, handle)
            yield
        finally:
            for number in handlers:
                if signal.getsignal(number) is handle:  # else a callback has set its own
                    signal.signal(number, handlers[number])
        if self.exception is not None:
            raise self.exception
