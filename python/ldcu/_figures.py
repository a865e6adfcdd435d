"""Figure files and animations, as the command line makes them."""

import json
import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from . import _native
from ._arrays import built_in, number
from ._names import field_names
from ._reporting import say
from ._runs import Run
from ._simulation import Simulation

Stored: TypeAlias = Run | str | PathLike[str]
Subject: TypeAlias = Stored | Simulation

# The keys of run.json, besides the time, by which a figure tells its runs apart.
TRAITS = (
    "case",
    "changes",
    "cells",
    "scheme",
    "reconstruction",
    "integrator",
    "theta",
    "precision",
    "low_mach",
)


def plot(
    runs: Subject | Iterable[Subject], out: str | PathLike[str] | None = None, **options: Any
) -> Path:
    """Draws runs, their folders or simulations as `ldcu plot` does, and returns the file's path.

    `out` ends in .png, .svg or .pdf, or in .csv for the numbers of curves. By default it is
    plot_FIELD.png in the first run's folder. The keywords are that command's options, with `_`
    for `-`: `field="mach"`, `zoom=(0, 3)`, `cut="y=0.4"`, `exact=True`, `width="85mm"` and so on.
    Of a 3-D run it draws a section, such as `slice="z=0.5"` or `project="z"`.

    `series` draws a run's "history", "forces", "moments", "probes", "sides" or "residuals", or the
    pressure along the "surface" of its bodies.
    """
    subjects, reference = listed(runs), options.get("reference")
    if any(isinstance(each, Simulation) for each in [*subjects, reference]):
        for key in ("frame", "series"):
            if options.get(key) is not None:
                raise ValueError(f"`{key}` needs a Run: a Simulation has only its present state")
    if out is None and subjects and isinstance(subjects[0], Simulation):
        raise ValueError("a Simulation has no folder for its figure\nhelp: give a file as `out`")
    with folders_of([*subjects, reference]) as (*folders, reference):
        if options.get("label") is None:
            options["label"] = labels(subjects, folders)
        path, notes = _native.plot(folders, as_json(options | {"reference": reference}), out)
    say(notes)
    return path


def animate(
    runs: Stored | Iterable[Stored],
    out: str | PathLike[str] | None = None,
    *,
    fps: float = 20,
    axes: bool = False,
    **options: Any,
) -> Path:
    """Makes a film of runs' frames as `ldcu animate` does, and returns the file's path.

    `out` ends in .gif, in .png or .apng, or with ffmpeg in .mp4. By default it is FIELD.gif in the
    first run's folder. With `axes`, or any keyword of `plot` that draws, each frame is a figure.
    """
    subjects = [*listed(runs), options.get("reference")]
    if any(isinstance(each, Simulation) for each in subjects):
        raise ValueError("a Simulation has no frames\nhelp: use ldcu.run with `frames=50`")
    with folders_of(subjects) as (*folders, reference):
        keywords = as_json(options | {"reference": reference})
        path, notes = _native.animate(folders, keywords, out, number(fps, "fps"), axes)
    say(notes)
    return path


def listed(runs: Subject | Iterable[Subject]) -> list[Subject]:
    subjects = list(runs) if isinstance(runs, Iterable) and not isinstance(runs, str) else [runs]
    for each in subjects:
        if not isinstance(each, Run | Simulation | str | PathLike):
            raise TypeError(f"`runs` takes Runs, their folders or Simulations, not {each!r}")
    return subjects


@contextmanager
def folders_of(subjects: list[Any]) -> Iterator[list[Any]]:
    """A simulation gets a temporary one."""
    with tempfile.TemporaryDirectory(prefix="ldcu-") as temporary:

        def folder(index: int, subject: Any) -> Any:
            if isinstance(subject, Simulation):
                return subject._native.store(Path(temporary, str(index)))
            return subject.folder if isinstance(subject, Run) else subject

        yield [folder(*each) for each in enumerate(subjects)]


def labels(subjects: list[Subject], folders: list[Any]) -> list[str] | None:
    """A figure names runs by their folders if nothing else differs. Simulations get numbers."""
    if not any(isinstance(each, Simulation) for each in subjects):
        return None
    manifests = [Run(folder).manifest for folder in folders]
    traits = {repr([f"{run['time']:.3e}", *map(run.get, TRAITS)]) for run in manifests}
    if len(traits) == len(subjects):
        return None
    return [
        f"simulation {count}" if isinstance(subject, Simulation) else Path(folder).name
        for count, (subject, folder) in enumerate(zip(subjects, folders), 1)
    ]


def as_json(options: Mapping[str, Any]) -> str:
    """The library reads these, so each option of the command line is a keyword too."""

    def plain(value: Any, key: str) -> Any:
        value = built_in(value)
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(f"`{key}` must be finite, not {value}")
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
            return [plain(item, key) for item in value]
        raise ValueError(f"`{key}` cannot be a {type(value).__name__}")

    keywords = {key: plain(value, key) for key, value in options.items()}
    if isinstance(keywords.get("field"), str | list):
        keywords["field"] = field_names(keywords["field"])
    return json.dumps(keywords)
