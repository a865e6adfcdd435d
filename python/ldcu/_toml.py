"""Python's values as a case file writes them."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np


def written(value: Any, key: str) -> str:
    """`key` is for errors."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.astype(float).tolist() if value.dtype.kind == "f" else value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        return "{ " + ", ".join(pairs(value)) + " }"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(written(item, key) for item in value) + "]"
    raise ValueError(
        f"`{key}` cannot be a {type(value).__name__}: "
        "give a number, or an expression in a string, such as '1 + sin(t)'"
    )


def pairs(table: Mapping[str, Any]) -> list[str]:
    """`None` leaves a key out."""

    def name(key: str) -> str:
        return key if key.isascii() and key.isidentifier() else written(key, key)

    return [
        f"{name(str(key))} = {written(value, key)}"
        for key, value in table.items()
        if value is not None
    ]
