"""The `stretch` of a case."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from ._arrays import real
from ._files import Files

MOST_FACES_IN_TEXT = 1000


def tables(stretch: Any) -> dict[str, dict[str, Any]]:
    """For each axis. An array, a list or a path stands for its `faces`."""
    if not isinstance(stretch, Mapping):
        raise ValueError(
            f"`stretch` must be a dict by axis, not a {type(stretch).__name__}\n"
            "help: write stretch=dict(x=dict(fine=(0, 1), share=0.6)), or stretch=dict(x=faces)"
        )
    return {
        axis: dict(table) if isinstance(table, Mapping) else {"faces": table}
        for axis, table in stretch.items()
        if table is not None
    }


def in_files(stretch: Mapping[str, dict[str, Any]], files: Files) -> dict[str, Any]:
    """The same tables, with a file in place of each list that is too long for a case file."""

    def shortened(table: dict[str, Any]) -> dict[str, Any]:
        faces = table.get("faces")
        if faces is None or isinstance(faces, str | PathLike):
            return table
        if np.size(faces) <= MOST_FACES_IN_TEXT:
            return table
        array = real(faces, "faces")
        return table | {"faces": files.saved("stretch.npy", lambda file: np.save(file, array))}

    return {axis: shortened(table) for axis, table in stretch.items()}
