"""A body on a stretched grid, as the equal pixels of an `image`."""

from typing import Any

import numpy as np

from ._arrays import Floats

LONGEST_MASK_SIDE = 16_384
MOST_MASK_PIXELS = 50_000_000
PIXELS_TO_A_CELL = 15


def parts(faces: Floats, factor: int) -> Floats:
    """The centres of so many equal parts of each cell."""
    shares = (np.arange(factor) + 0.5) / factor
    return (faces[:-1, None] + np.diff(faces)[:, None] * shares).ravel()


def around(is_touched: Any, faces: Floats) -> Floats:
    """The faces of the cells from the first that is touched to the last, and of one more each way.

    That one may lie beyond the grid, so that no gap opens between a body and a side.
    """
    longer = np.concatenate([[2 * faces[0] - faces[1]], faces, [2 * faces[-1] - faces[-2]]])
    touched = np.flatnonzero(is_touched)
    first, last = (touched[0], touched[-1]) if touched.size else (0, 0)
    return longer[first : last + 4]


def pixel_centres(window: list[Floats], least: int, most: int) -> list[Floats]:
    """Across the cells between these faces, with from `least` to `most` in the narrowest."""
    spans = np.array([(faces[-1] - faces[0]) / np.diff(faces).min() for faces in window])
    room = (MOST_MASK_PIXELS / spans.prod()) ** (1 / len(spans))
    longest = np.inf if len(spans) == 3 else LONGEST_MASK_SIDE
    factors = np.minimum(min(most, room), (longest - 1) / spans)
    if factors.min() < least:
        raise ValueError(
            "this grid is stretched too far for an `obstacle` that is a function or an array\n"
            "help: give its `where` as an expression in a string, or give its `points`"
        )
    counts = (spans * factors).astype(int) + 1
    return [parts(faces[[0, -1]], count) for faces, count in zip(window, counts)]


def cells_under(centres: list[Floats], faces: list[Floats]) -> Any:
    """The index that takes an array on the grid to the pixels."""
    cells = [np.searchsorted(own[1:-1], along) for along, own in zip(centres, faces)]
    return np.ix_(*cells[::-1])


def placement(window: list[Floats], faces: list[Floats]) -> dict[str, Any]:
    """The keys that take an image from the whole domain to the window."""
    scale = [(part[-1] - part[0]) / (own[-1] - own[0]) for part, own in zip(window, faces)]
    shift = [part[0] - factor * own[0] for part, own, factor in zip(window, faces, scale)]
    return {"scale": scale, "shift": shift}
