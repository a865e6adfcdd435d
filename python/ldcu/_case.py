"""A problem to solve."""

import copy
import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from . import _native, _toml
from ._arrays import Floats, cell_counts
from ._sampling import Sampler


def cases() -> list[str]:
    """The names of the built-in cases."""
    return _native.case_names()


def entries(value: Any) -> list[Any]:
    """One entry or a list of them, as a list. A list of numbers or rows is an array."""
    is_list = isinstance(value, list | tuple) and all(
        isinstance(item, Mapping | str | np.ndarray) or callable(item) for item in value
    )
    return [] if value is None else list(value) if is_list else [value]


class Case:
    """A problem, from keywords that mirror a case file's keys.

    `x`, `y` and `cells` are those of its grid; without `y` it is 1-D. `boundary` is a dict by side,
    or one kind for all sides. `initial` and `obstacle` take one entry or a list of them.

    An entry of `initial` is a dict of `rho`, `u`, `v` and `p` or `temperature`; or a function of
    the arrays x and y that returns one; or an array [ny, nx, 4] of (rho, rho u, rho v, E). The
    dict's values are numbers, expressions in strings, arrays [ny, nx], or functions of x and y.

    An entry of `obstacle` is a dict of the case file's keys, or just its `where`. That is an
    expression, a function of x and y, or an array [ny, nx], and is true in the solid.
    """

    def __init__(
        self,
        *,
        x: Iterable[float | str],
        cells: int | Iterable[int],
        t_end: float | str,
        initial: Any,
        y: Iterable[float | str] | None = None,
        boundary: Any = None,
        obstacle: Any = None,
        name: str = "case",
        **keys: Any,
    ) -> None:
        sides = ["left", "right"] if y is None else ["left", "right", "bottom", "top"]
        if isinstance(boundary, str):
            boundary = dict.fromkeys(sides, boundary)
        grid = {"x": x, "y": y, "cells": cell_counts(cells)}
        if y is not None and len(cell_counts(cells)) == 1:
            # Square cells, as far as the domain allows.
            square = {
                "grid": grid | {"cells": [4, 4]},
                "t_end": 0,
                "constants": keys.get("constants"),
            }
            (left, right), (bottom, top) = json.loads(bare(name, square).facts())["domain"]
            nx = cell_counts(cells)[0]
            grid["cells"] = [nx, max(4, round(nx * (top - bottom) / (right - left)))]
        self._keys: dict[str, Any] = {"t_end": t_end, "grid": grid, "boundary": boundary, **keys}
        self._entries = (entries(initial), entries(obstacle))
        self._build(name)

    def _build(self, name: str) -> None:
        known = {key: self._keys.get(key) for key in ("grid", "constants", "gamma", "gas_constant")}
        self._hold(bare(name, known | {"t_end": 0}))
        self._sampler = Sampler(self.x, self.y, self._facts["domain"])
        initial, obstacles = self._entries
        sampled = {
            "initial": [self._sampler.initial(entry) for entry in initial],
            "obstacle": [self._sampler.obstacle(entry) for entry in obstacles] or None,
        }
        self._hold(_native.Case.from_toml(name, "\n".join(_toml.pairs(self._keys | sampled))))

    def _hold(self, native: _native.Case) -> None:
        self._native = native
        self._facts: dict[str, Any] = json.loads(native.facts())

    @classmethod
    def _of(cls, native: _native.Case) -> "Case":
        case = cls.__new__(cls)
        case._keys = {}
        case._hold(native)
        return case

    @classmethod
    def load(
        cls,
        name: str | PathLike[str],
        /,
        *,
        cells: int | Iterable[int] | None = None,
        t_end: float | None = None,
        **values: Any,
    ) -> "Case":
        """A built-in case or a case file. Other keywords change its values, as `--set` does."""
        changes = [
            (key, value if isinstance(value, str) else _toml.written(value, key))
            for key, value in values.items()
        ]
        native = _native.Case.find(name, changes)
        case = cls._of(native if t_end is None else native.with_t_end(t_end))
        return case if cells is None else case.with_cells(cells)

    def with_cells(self, cells: int | Iterable[int]) -> "Case":
        """On `(nx, ny)` cells, or `nx` of the same shape. Its functions are called again."""
        case = copy.copy(self)
        case._hold(self._native.with_cells(cell_counts(cells)))
        if self._keys:
            case._keys = self._keys | {"grid": self._keys["grid"] | {"cells": case.cells}}
            case._build(self.name)
        return case

    @property
    def name(self) -> str:
        """A built-in case's, or its file's."""
        return str(self._facts["name"])

    @property
    def title(self) -> str:
        """For figures."""
        return str(self._facts["title"])

    @property
    def toml(self) -> str:
        """The text of its case file."""
        return str(self._facts["toml"] or "")

    @property
    def t_end(self) -> float:
        """The final time."""
        return float(self._facts["t_end"])

    @property
    def gamma(self) -> float:
        """The ratio of specific heats."""
        return float(self._facts["gamma"])

    @property
    def cells(self) -> tuple[int, ...]:
        """(nx, ny), or (nx,) in 1-D."""
        nx, ny = self._facts["cells"]
        return (nx,) if ny == 1 else (nx, ny)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of a field: (ny, nx), or (nx,) in 1-D."""
        return self.cells[::-1]

    @property
    def x(self) -> Floats:
        """The centres of the columns."""
        return np.asarray(self._native.centres()[0])

    @property
    def y(self) -> Floats | None:
        """The centres of the rows; `None` in 1-D."""
        return np.asarray(self._native.centres()[1]) if len(self.cells) == 2 else None

    def __repr__(self) -> str:
        cells = "x".join(map(str, self.cells))
        return f"<ldcu.Case {self.name!r}: {cells} cells, to t = {self.t_end:g}>"


def bare(name: str, keys: dict[str, Any]) -> _native.Case:
    """A case that serves only to show its grid."""
    return _native.Case.from_toml(
        name, "\n".join(_toml.pairs(keys | {"initial": {"rho": 1, "p": 1}}))
    )


def as_case(case: "Case | str | PathLike[str]") -> Case:
    return case if isinstance(case, Case) else Case.load(case)
