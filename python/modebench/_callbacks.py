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
        a callback, where ctypes would print KeyboardInterrupt and drop it. So it is kept."""
        previous = signal.getsignal(signal.SIGINT)
        wrapped = callable(previous) and threading.current_thread() is threading.main_thread()

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                if callable(previous):
                    previous(number, frame)
            except BaseException as exception:
                self.keep(exception)
                if self._inside:
                    self._inside = False
                    raise

        if wrapped:
            signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            if wrapped:
                signal.signal(signal.SIGINT, previous)
        if self.exception is not None:
            raise self.exception
