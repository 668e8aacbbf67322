"""Reading the files of a run's folder."""
import json
from pathlib import Path

import numpy as np

from ._abi import Array, Error


def read_text(path: Path) -> str:
    """In whatever Unicode an editor has saved it."""
    try:
        content = path.read_bytes()
        return content.decode(json.detect_encoding(content))
    except (OSError, UnicodeError) as error:
        raise Error(f"{path}: {getattr(error, 'strerror', error)}") from error


def read_numbers(path: Path, shape: tuple[int, int]) -> Array:
    """A chain file, less its header; or the modes of the draws."""
    chain = path.suffix == ".csv"
    changed = f"{path}: it has changed since the run"
    cure = "The run's own command, with --resume, writes it again"
    lines = [line for line in read_text(path).replace("\r", "\n").split("\n")
             if line.strip() and line[0] != "#"][chain:]
    try:
        rows = (np.loadtxt(lines, delimiter="," if chain else None, ndmin=2) if lines
                else np.empty((0, shape[1])))
    except ValueError as error:
        raise Error(f"{changed}: {error} {cure}") from error
    if rows.shape != shape:
        raise Error(f"{changed}, which wrote {shape[0]} rows of {shape[1]} numbers. {cure}")
    return rows
