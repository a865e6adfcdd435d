"""Progress bars and notes."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

QUIET_SECONDS = 0.5
BAR = "t = {desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Note(UserWarning):
    """What the command line prints as a note: a choice that was made, or a doubt of the case."""


def say(notes: Iterable[str]) -> None:
    """Warns of each, at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)


@contextmanager
def reporter(
    progress: bool | None, start: float = 0.0
) -> Iterator[Callable[[float, float, list[str]], None]]:
    """Shows notes, and a bar for work that lasts. `None` shows one in terminals and notebooks."""
    in_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if in_notebook else sys.stderr
    if progress is None:
        progress = in_notebook or (stream is not None and stream.isatty())
    bar: Any = None
    began = monotonic()

    def report(time: float, end: float, notes: list[str]) -> None:
        nonlocal bar
        say(notes)
        if not progress or end <= start or monotonic() < began + QUIET_SECONDS:
            return
        share = (time - start) / (end - start)
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(total=1, initial=share, desc=f"{time:.4g}", bar_format=BAR, file=stream)
        bar.n = share
        bar.set_description_str(f"{time:.4g}")

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
