"""From what users pass to the few types that the engine takes."""

import numbers
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from hllx import _native
from hllx._arrays import Array, Labelled, on_grid, real_array

Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Mapping[str, Any]
Plain: TypeAlias = bool | float | str | Array | Labelled | list["Plain"] | dict[str, "Plain"]

# No case is nested half as deep, so a value that is must hold itself.
_DEEPEST = 16

_SECTIONS_OF_ARRAYS = {"initial", "fields", "equilibrium"}
_SIDES_OF_PAIRS = {"left", "right"}
_KEYS_OF_ARRAYS = {"model.bed", "model.potential", "model.manning", "grid.solid"}
_KEYS_OF_JUMPS = {"initial.left", "initial.right"}


def load(case: Path | Table, overrides: Table | None) -> _native.Case:
    """Read a case in any of its three forms."""
    if isinstance(case, Mapping):
        return _native.case_from_table(table("", case), changes(overrides))
    if isinstance(case, str | os.PathLike):
        return _native.load_case(case, changes(overrides))
    raise TypeError(f"a case is a bundled name, a path or a dict, not {type(case).__name__}")


def changes(overrides: Table | None) -> dict[str, Plain]:
    """Make the overrides plain."""
    if overrides is not None and not isinstance(overrides, Mapping):
        found = type(overrides).__name__
        raise TypeError(f'overrides are a dict such as {{"grid.cells": 400}}, not {found}')
    return table("", overrides or {})


def table(key: str, entries: Table, depth: int = 0) -> dict[str, Plain]:
    """Make the table at a dotted key plain."""
    for name in entries:
        if not isinstance(name, str):
            raise ValueError(f"{key or 'the case'}: expected names as keys, found {name!r}")
    prefix = f"{key}." if key else ""
    return {name: plain(prefix + name, value, depth + 1) for name, value in entries.items()}


def plain(key: str, value: object, depth: int = 0) -> Plain:
    """Make the value at a dotted key plain. That key decides between an array and a list."""
    if depth > _DEEPEST:
        raise ValueError(f"{key}: this is nested too deeply")
    if isinstance(value, Labelled):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Real):
        return number(key, value)
    if isinstance(value, Mapping):
        return table(key, value, depth)
    is_list = isinstance(value, Sequence) and not isinstance(value, bytes | bytearray)
    if not (is_list or hasattr(value, "__array__")):
        found = type(value).__name__
        raise ValueError(f"{key}: expected a number, text, a list, a dict or an array, not {found}")
    is_off_grid = key.rpartition(".")[0] in _SIDES_OF_PAIRS or _is_column(key, value)
    if is_off_grid or _takes_array(key):
        values = real_array(key, value) if is_off_grid else on_grid(key, value)
        return values if isinstance(values, Labelled) or values.ndim else float(values)
    entries = value if is_list else np.asanyarray(value).tolist()
    if isinstance(entries, np.generic):
        return number(key, entries)
    if isinstance(entries, str | bytes) or not isinstance(entries, Sequence):
        return plain(key, entries, depth + 1)
    return [plain(key, entry, depth + 1) for entry in entries]


def _is_column(key: str, value: object) -> bool:
    """Tell whether this is an array for a column of a table. A list may hold formulas too."""
    parts = key.lower().split(".")
    return parts[0] == "tables" and parts[2:] in (["x"], ["y"]) and hasattr(value, "__array__")


def _takes_array(key: str) -> bool:
    key = key.lower().replace(" ", "")
    is_in_section = key.rpartition(".")[0] in _SECTIONS_OF_ARRAYS
    return key in _KEYS_OF_ARRAYS or (is_in_section and key not in _KEYS_OF_JUMPS)


def number(name: str, value: object) -> float:
    """Convert one real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not isinstance(value, numbers.Real):
        raise ValueError(f"{name}: expected a real number, found {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name}: this number is out of range") from None


def count(name: str, value: object) -> int:
    """Convert a whole number from 1, which may be written as 1e3."""
    found = number(name, value)
    if not (1 <= found < sys.maxsize and found.is_integer()):
        raise ValueError(f"{name}: expected a whole number from 1, found {value}")
    return int(found)


def count_or_none(name: str, value: object) -> int | None:
    """Convert a count that has a default."""
    return None if value is None else count(name, value)


def counts(name: str, values: int | Iterable[int]) -> list[int]:
    """Convert one count or several."""
    return [count(name, value) for value in (values if isinstance(values, Iterable) else [values])]


def names(values: str | Iterable[str]) -> list[str]:
    """Convert one name or several."""
    return [values] if isinstance(values, str) else list(values)
