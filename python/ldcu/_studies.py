"""Convergence, and the comparison of methods."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, count
from ._case import Case, as_case
from ._names import field_name
from ._reporting import reporter

USUAL_METHODS = ("minmod", "adaptive", "weno5", "cu", "cu-kl", "hllc")
USUAL_WITH_GASES = ("minmod", "cu", "hllc")
KINDS = dict.fromkeys(["minmod", "adaptive", "weno5"], "reconstruction") | dict.fromkeys(
    ["rk3", "hancock", "split"], "integrator"
)


@dataclass(frozen=True)
class Level:
    """One grid of `converge`: its errors, and the orders from the grid before."""

    cells: tuple[int, ...]
    l1: float | None
    l2: float | None
    max: float | None
    order_l1: float | None
    order_l2: float | None
    order_max: float | None


@dataclass(frozen=True)
class Measurement:
    """One method on one grid. Without an exact solution, the errors are `None`."""

    cells: tuple[int, ...]
    steps: int
    seconds: float
    l1: float | None
    l2: float | None
    max: float | None


@dataclass(frozen=True)
class MethodResult:
    """One method of `compare`: its field on the case's grid, and its grids, coarsest first."""

    method: str
    field: Floats
    measurements: list[Measurement]


def converge(
    case: Case | str | PathLike[str],
    cells: Iterable[int | Iterable[int]] | None = None,
    *,
    levels: int = 4,
    field: str = "density",
    t_end: float | None = None,
    **settings: Any,
) -> list[Level]:
    """Errors and orders over these `cells`, or over `levels` doublings from the case's grid.

    They are against the exact solution, or else the next finer grid. The other keywords are those
    of `Simulation`, and the precision is f64 unless one is given.
    """
    case, field = as_case(case, t_end=t_end), field_name(field)
    if cells is None:
        cells = ([side << level for side in case.cells] for level in range(count(levels, "levels")))
    series = [case.with_cells(counts)._with_own_files() for counts in cells]
    with reporter(False) as report:
        rows = _native.converge([each._native for each in series], field, settings, report)
    return [Level(tuple(grid), *errors, *orders) for grid, errors, orders in rows]


def compare(
    case: Case | str | PathLike[str],
    methods: Iterable[str | Mapping[str, Any]] = USUAL_METHODS,
    *,
    field: str = "density",
    levels: int = 4,
    out: str | PathLike[str] | None = None,
    cells: int | Iterable[int] | None = None,
    t_end: float | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> list[MethodResult]:
    """Solves a case with several methods, in folders under `out` that are used again.

    A method is a name such as "hllc+weno5", or a dict of the keywords of `Simulation`; `settings`
    hold for all. With an exact solution, coarser grids are timed too, up to `levels` in all.
    """
    case, field = as_case(case, cells, t_end)._with_own_files(), field_name(field)
    if methods is USUAL_METHODS and case.gases:
        methods = USUAL_WITH_GASES

    def own(method: str | Mapping[str, Any]) -> dict[str, Any]:
        if isinstance(method, str):
            return {KINDS.get(word.strip().lower(), "scheme"): word for word in method.split("+")}
        return dict(method)

    chosen = [
        settings | own(each)
        for each in (methods.split(",") if isinstance(methods, str) else methods)
    ]
    with reporter(progress) as report:
        results = _native.compare(case._native, chosen, field, count(levels, "levels"), out, report)
    return [
        MethodResult(
            method,
            np.asarray(values).reshape(case.shape),
            [
                Measurement(tuple(grid), steps, seconds, *errors)
                for grid, steps, seconds, errors in grids
            ],
        )
        for method, values, grids in results
    ]
