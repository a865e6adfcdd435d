"""Turns arrays and functions into the files that a case reads."""

import inspect
import struct
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _masks
from ._arrays import Floats, conserved, on_grid, real, velocity_names
from ._files import Files
from ._names import tracer_named, with_symbols

# These go with numbers and files, and never with arrays.
PLAIN_KEYS = ("mass", "energy", "centre", "axis", "file", "variables")
PIXELS_AT_ONCE = 1_000_000


def is_plain(value: Any) -> bool:
    """Whether a case file can hold it as it is."""
    return not callable(value) and np.ndim(value) == 0


def called(function: Callable[..., Any], centres: Sequence[Floats]) -> Any:
    """In 1-D it may take x alone."""
    if len(centres) > 1:
        return function(*np.meshgrid(*centres[::-1], indexing="ij")[::-1])
    x = centres[0]
    try:
        inspect.signature(function).bind(x)
    except TypeError:
        return function(x.copy(), np.zeros_like(x))
    except ValueError:
        pass  # A function written in C may have no signature.
    return function(x.copy())


class Sampler:
    """For one grid."""

    def __init__(
        self,
        centres: list[Floats],
        faces: list[Floats],
        is_stretched: bool,
        names: tuple[tuple[str, ...], tuple[str, ...]],
        files: Files,
    ) -> None:
        self.centres, self.faces, self.is_stretched = centres, faces, is_stretched
        # Of the tracers and the gases, and of what a cell stores.
        (self.fractions, self.components), self.files = names, files
        self.shape = tuple(len(along) for along in reversed(centres))

    def initial(self, entry: Any) -> dict[str, Any]:
        """An entry of `initial`."""
        if callable(entry):
            entry = called(entry, self.centres)
            if not isinstance(entry, Mapping):
                raise ValueError(
                    f"`initial` must return a dict of rho, p and so on, not a {type(entry).__name__}"
                )
        if not isinstance(entry, Mapping):
            return {"file": self.conserved(entry), "variables": "conserved"}
        entry = with_symbols(entry)
        if not is_plain(entry.get("where")):
            raise ValueError("in `initial`, `where` is an expression; with arrays, use np.where")
        if all(is_plain(value) or key == "centre" for key, value in entry.items()):
            return dict(entry)
        arrays: dict[str, Any] = {}
        for key, value in entry.items():
            if key not in ("where", "gas"):
                name = tracer_named(key, self.fractions) or key
                if name in arrays:
                    raise ValueError(f"`{name}` is given twice, in two spellings")
                arrays[name] = self.quantity(name, value)
        if len(arrays.keys() & {"rho", "p", "temperature"}) < 2:
            raise ValueError("an entry of `initial` needs two of `rho`, `p` and `temperature`")
        path = self.files.saved("initial.npz", lambda file: np.savez(file, **arrays))
        return {"file": path, "where": entry.get("where"), "gas": entry.get("gas")}

    def quantity(self, key: str, value: Any) -> Floats:
        if key in PLAIN_KEYS:
            raise ValueError(f"an entry of `initial` with `{key}` takes no arrays or functions")
        if key not in (
            known := ("rho", *velocity_names(self.shape), "p", "temperature", *self.fractions)
        ):
            raise ValueError(f"unknown key `{key}` in `initial`: use {', '.join(known)}")
        if isinstance(value, str):
            raise ValueError(f"in `initial`, the expression for `{key}` cannot stand beside arrays")
        return on_grid(called(value, self.centres) if callable(value) else value, key, self.shape)

    def conserved(self, values: Any) -> Path:
        array = conserved(values, "initial", self.shape, self.components)
        rows = array.reshape(-1, *(self.shape[1:] or self.shape), array.shape[-1])
        return self.files.saved("initial.npy", lambda file: np.save(file, rows))

    def obstacle(self, entry: Any) -> dict[str, Any]:
        """An entry of `obstacle`."""
        table = dict(entry) if isinstance(entry, Mapping) else {"where": entry}
        if not is_plain(table.get("where")):
            region = table.pop("where")
            if self.is_stretched and len(self.shape) == 2:
                table = self.in_window(region, table)
            else:
                table["image"] = self.image(region)
        if (
            isinstance(table.get("points"), np.ndarray)
            and table["points"].shape[1:] == (2,)
            and len(table["points"]) > 1000
        ):
            # Too many for a case file.
            points = real(table.pop("points"), "points")
            table["outline"] = self.files.saved("points.dat", lambda file: np.savetxt(file, points))
        return table

    def image(self, region: Any) -> Path:
        """Of a function or an array that is true in the solid."""
        if callable(region) and len(self.shape) == 2:
            is_solid = self.fine_mask(region)
        else:
            is_solid = mask(
                called(region, self.centres) if callable(region) else region, self.shape
            )
        if self.is_stretched:
            cells = _masks.cells_under(_masks.pixel_centres(self.faces, 1, 1), self.faces)
            is_solid = np.atleast_2d(is_solid.reshape(self.shape)[cells])
        if is_solid.ndim == 3:
            return self.files.saved("obstacle.npy", lambda file: np.save(file, is_solid))
        return self.files.add("obstacle.png", png(is_solid))

    def in_window(self, region: Any, table: dict[str, Any]) -> dict[str, Any]:
        """On a stretched plane the image has just the body, since one of all would be too coarse."""
        for key in ("scale", "rotate", "shift"):
            if table.get(key) is not None:
                raise ValueError(
                    f"on a stretched grid, an `obstacle` that is a function or an array takes no "
                    f"`{key}`\nhelp: give its `where` as an expression, or give its `points`"
                )
        is_solid = self.fine_mask(region) if callable(region) else mask(region, self.shape)
        touched = [
            is_solid.any(axis=axis).reshape(count, -1).any(axis=1)
            for axis, count in enumerate(self.shape[::-1])
        ]
        window = [_masks.around(*along) for along in zip(touched, self.faces)]
        if callable(region):
            # Beyond the domain, where the function may have no value, the body goes straight on.
            ends = [_masks.parts(faces, self.fineness())[[0, -1]] for faces in self.faces]
            centres = _masks.pixel_centres(window, 3, _masks.PIXELS_TO_A_CELL)
            x, y = (np.clip(along, *own) for along, own in zip(centres, ends))
            is_solid = mask_of_function(region, x, y)
        else:
            is_solid = is_solid[_masks.cells_under(_masks.pixel_centres(window, 3, 3), self.faces)]
            table = table | {"wall": "staircase"}
        image = self.files.add("obstacle.png", png(is_solid))
        return table | {"image": image} | _masks.placement(window, self.faces)

    def fineness(self) -> int:
        """The samples along a cell. It is odd, so that one lies on each centre."""
        most = min(
            _masks.LONGEST_MASK_SIDE / max(self.shape),
            (_masks.MOST_MASK_PIXELS / self.shape[1] / self.shape[0]) ** 0.5,
        )
        return next((odd for odd in (_masks.PIXELS_TO_A_CELL, 11, 7, 5, 3) if odd <= most), 1)

    def fine_mask(self, function: Callable[..., Any]) -> Any:
        """With several pixels to a cell, so that its wall is smooth."""
        factor = self.fineness()
        if self.is_stretched:
            x, y = (_masks.parts(faces, factor) for faces in self.faces)
        else:
            x, y = (
                faces[0] + np.ptp(faces) * (np.arange(factor * cells) + 0.5) / (factor * cells)
                for faces, cells in zip(self.faces, self.shape[::-1])
            )
        return mask_of_function(function, x, y)


def mask_of_function(function: Callable[..., Any], x: Floats, y: Floats) -> Any:
    strips = np.array_split(y, min(len(y), 1 + x.size * y.size // PIXELS_AT_ONCE))
    return np.concatenate(
        [mask(called(function, [x, rows]), (len(rows), len(x))) for rows in strips]
    )


def mask(values: Any, shape: tuple[int, ...]) -> Any:
    array = on_grid(values, "where", shape)
    is_solid = array == 1
    if not np.all(is_solid | (array == 0)):
        raise ValueError("an obstacle must be true or false everywhere, as np.hypot(x, y) < 1 is")
    return np.atleast_2d(is_solid)


def png(is_solid: Any) -> bytes:
    """Black where it is solid, with the lowest y at the bottom."""

    def chunk(content: bytes) -> bytes:
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    rows = np.pad(np.packbits(~is_solid[::-1], axis=1), ((0, 0), (1, 0)))
    header = struct.pack(">IIBBBBB", *is_solid.shape[::-1], 1, 0, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))
