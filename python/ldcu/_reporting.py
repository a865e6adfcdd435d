"""Progress bars and notes."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from time import monotonic
from typing import Any

from ._wording import reworded

QUIET_SECONDS = 0.5
BAR = "t = {desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
# A steady run ends when it has settled, which no share of its steps foretells.
STEADY_BAR = "step {desc} | {elapsed}"


class Note(UserWarning):
    """What the command line prints as a note: a choice that was made, or a doubt of the case."""


def say(notes: Iterable[str]) -> None:
    """Warns of each, at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(reworded(note), Note, stacklevel=level)


@cache
def bar_class(process: int) -> Any:
    """tqdm's bar, without its helper thread and with a lock for this process alone.

    Its own lock is shared with forked workers, and making it fixes multiprocessing's start method.
    """
    from tqdm import tqdm

    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar


def is_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None


@contextmanager
def reporter(
    progress: bool | None, start: float = 0.0, is_steady: bool = False
) -> Iterator[Callable[[float, float, list[str]], None]]:
    """Shows notes, and a bar for work that lasts. `None` shows one in terminals and notebooks."""
    in_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if in_notebook else sys.stderr
    if progress is None:
        # The bars of several workers would overwrite one another.
        progress = not is_worker() and (in_notebook or (stream is not None and stream.isatty()))
    bar: Any = None
    began = monotonic()

    def report(time: float, end: float, notes: list[str]) -> None:
        nonlocal bar
        say(notes)
        if not progress or end <= start or monotonic() < began + QUIET_SECONDS:
            return
        share = (time - start) / (end - start)
        words, form = (f"{time:.0f}", STEADY_BAR) if is_steady else (f"{time:.4g}", BAR)
        if bar is None:
            bar = bar_class(os.getpid())(
                total=1, initial=share, desc=words, bar_format=form, file=stream
            )
        bar.n = share
        bar.set_description_str(words)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
