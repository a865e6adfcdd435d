"""The gas on the obstacles and the no-slip sides, as the columns of surface.csv."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._case import Case

Surface: TypeAlias = dict[str, NDArray[Any]]

NUMBERS = ["x", "y", "normal_x", "normal_y", "length", "density", "u", "v", "pressure"]
NUMBERS_IN_3D = ["x", "y", "z", "normal_x", "normal_y", "normal_z", "area"]
NUMBERS_IN_3D += ["density", "u", "v", "w", "pressure"]
VISCOUS_NUMBERS = ["shear", "heat_flux"]


def number_names(case: Case) -> list[str]:
    names = NUMBERS_IN_3D if len(case.cells) == 3 else NUMBERS
    return names + VISCOUS_NUMBERS if case.is_viscous else names


def columns(walls: Sequence[str], rows: Sequence[Sequence[float]], case: Case) -> Surface:
    names = number_names(case)
    numbers = np.array(rows, dtype=float).reshape(len(rows), len(names))
    return {"obstacle": np.array(walls, dtype=str)} | dict(zip(names, numbers.T))


def read(path: Path, case: Case) -> Surface:
    """Also after a spreadsheet or pandas has saved it again."""
    names = number_names(case)
    try:
        text = path.read_text("utf-8-sig")
        if not text.endswith("\n"):
            raise ValueError("it is cut short")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
        for name in ["obstacle", *names]:
            if name not in (reader.fieldnames or []):
                raise ValueError(f"it has no column `{name}`")
        rows = list(reader)
        numbers = [[float(row[name].replace(",", ".")) for name in names] for row in rows]
        return columns([row["obstacle"] for row in rows], numbers, case)
    except (OSError, ValueError, csv.Error) as cause:
        raise ValueError(f"cannot read {path}: {cause}") from None
