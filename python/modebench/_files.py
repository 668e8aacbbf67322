"""Reading the files of a run's folder."""
import json
from pathlib import Path
from typing import Any

import numpy as np

from ._abi import Array, Error


def read_text(path: Path) -> str:
    """In whatever Unicode an editor has saved it."""
    try:
        content = path.read_bytes()
        return content.decode(json.detect_encoding(content))
    except (OSError, UnicodeError) as error:
        raise Error(f"{path}: {getattr(error, 'strerror', error)}") from error


def _changed(path: Path, how: str) -> Error:
    return Error(f"{path}: it has changed since the run: {how}. The run's own command, with "
                 "--resume, writes it again")


def read_numbers(path: Path, shape: tuple[int, int], headings: int = 0) -> Array:
    text = read_text(path).translate(str.maketrans('\r,;"', "\n   "))
    lines = [line for line in text.split("\n") if line.lstrip()[:1] not in ("", "#")][headings:]
    try:
        rows = np.loadtxt(lines, ndmin=2) if lines else np.empty((0, shape[1]))
    except ValueError as error:
        raise _changed(path, str(error).rstrip(".")) from error
    if rows.shape != shape:
        raise _changed(path, f"it had {shape[0]} rows of {shape[1]} numbers")
    return rows


def read_chains(folder: Path, result: dict[str, Any], angles: list[int]) -> Array:
    """By chain, draw and column. Columns that were moved show in their medians."""
    columns = result["diagnostics"]["parameters"]
    shape = result["diagnostics"]["draws"], len(columns)
    chains = np.array([read_numbers(folder / f"chain-{run['replicate'] + 1:.0f}.csv", shape, 1)
                       for run in result["runs"] if run["draws"] and not run["error"]])
    for j, column in enumerate(columns):
        if column["median"] is not None and j - 1 not in angles and not np.isclose(
                np.median(chains[..., j]), column["median"], 1e-9, 1e-6 * (column["sd"] or 0)):
            raise _changed(folder / "chain-*.csv", f"column {j + 1} is not {column['name']}")
    return chains
