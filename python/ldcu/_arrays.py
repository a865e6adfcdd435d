"""Checks on the user's numbers and arrays."""

import operator
import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]


def real(values: Any, name: str) -> Floats:
    """`values` as f64, with NaN for what is masked."""
    array = np.asanyarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"`{name}` must hold real numbers, not {array.dtype}")
    return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))


def on_grid(values: Any, name: str, shape: tuple[int, ...]) -> Floats:
    """One number, or one for each cell. An axis of one element stands for all along it."""
    array = real(values, name)
    if len(shape) == 1 and array.shape == (1, *shape):
        array = array[0]
    fits = array.ndim == len(shape) and all(
        own in (1, count) for own, count in zip(array.shape, shape)
    )
    if array.ndim > 0 and not fits:
        order = "its axes must be z, y and x" if len(shape) == 3 else "rows run along y"
        hint = f"; {order}, so try its transpose" if array.shape == shape[::-1] else ""
        raise ValueError(f"`{name}` has the shape {array.shape}, and the grid {shape}{hint}")
    return np.broadcast_to(array, shape)


def velocity_names(grid: tuple[int, ...]) -> tuple[str, ...]:
    """The parts of the velocity on a grid of this shape. A 1-D state has v too."""
    return ("u", "v", "w") if len(grid) == 3 else ("u", "v")


def gas_components(grid: tuple[int, ...]) -> int:
    return 2 + len(velocity_names(grid))


def conserved(values: Any, name: str, grid: tuple[int, ...], components: tuple[str, ...]) -> Floats:
    """rho, the momentum and E along the last axis, alone or followed by the other `components`."""
    array, own = real(values, name), gas_components(grid)
    gas, whole = (*grid, own), (*grid, len(components))
    if array.shape not in (gas, whole, (1, *gas), (1, *whole)):
        more = f", or {whole} with the tracers" if whole != gas else ""
        momentum = ", ".join(f"rho {part}" for part in velocity_names(grid))
        raise ValueError(
            f"`{name}` has the shape {array.shape}, and (rho, {momentum}, E) has {gas}{more}"
        )
    return array


def count(value: Any, name: str) -> int:
    """A whole number that is not negative."""
    if not hasattr(value, "__index__") or not 0 <= operator.index(value) < 2**32:
        raise ValueError(f"`{name}` must be a whole number from 0 to {2**32 - 1}, not {value!r}")
    return operator.index(value)


def number(value: Any, name: str) -> float:
    if isinstance(value, str) or not hasattr(value, "__float__"):
        raise TypeError(f"`{name}` must be a number, not {value!r}")
    return float(value)


def built_in(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's numbers and lists, and a path as a string."""
    if isinstance(value, np.ndarray | np.generic):
        return value.astype(float).tolist() if value.dtype.kind == "f" else value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def cell_counts(cells: int | Iterable[int]) -> list[int]:
    if isinstance(cells, str) or not isinstance(cells, Iterable):
        return [count(cells, "cells")]
    return [count(each, "cells") for each in cells]
