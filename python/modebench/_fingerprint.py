"""What a resumed run can tell of a Python unit: its source, and the plain values that it holds."""
import hashlib
import inspect
from typing import Any

import numpy as np


def _describe(value: Any, depth: int) -> Any:
    if value is None or isinstance(value, (bool, int, float, str, np.generic)):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, (list, tuple)) and depth:
        return [_describe(item, depth - 1) for item in value]
    if isinstance(value, dict) and depth:
        return [(_describe(key, 0), _describe(item, depth - 1)) for key, item in value.items()]
    try:
        return inspect.getsource(value if inspect.isroutine(value) else type(value))
    except (OSError, TypeError):
        return getattr(getattr(value, "__code__", None), "co_code", type(value).__name__)


def fingerprint(unit: object) -> bytes:
    parts = _describe(unit, 0), _describe(vars(unit), 3)
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()
