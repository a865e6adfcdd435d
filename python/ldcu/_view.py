"""What a simulation and a stored run both show."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, velocity_names
from ._case import Case


class View(ABC):
    case: Case

    @property
    def x(self) -> Floats:
        """The centres of the columns."""
        return self.case.x

    @property
    def y(self) -> Floats | None:
        """The centres of the rows; `None` in 1-D."""
        return self.case.y

    @property
    def z(self) -> Floats | None:
        """The centres of the layers; `None` unless the case is 3-D."""
        return self.case.z

    @property
    def faces(self) -> tuple[Floats, ...]:
        """The coordinates of the cells' faces along each axis, from x on: one more than cells."""
        return self.case.faces

    @property
    @abstractmethod
    def steady(self) -> bool:
        """Whether it seeks only the steady state. What it gives as a time is then a step."""

    def _usual_fields(self) -> tuple[str, ...]:
        fractions = (*self.case.tracers, *self.case.gases)
        return ("density", *velocity_names(self.case.shape), "pressure", *fractions)

    def _shaped(self, values: _native.Array, *more: int) -> Floats:
        return np.asarray(values).reshape(*self.case.shape, *more)

    def _shaped_state(self, values: _native.Array) -> Floats:
        return self._shaped(values, len(self.case.components))

    def _walls(self) -> list[str]:
        """The names of the obstacles, and then of the no-slip sides."""
        if not self.case._facts["walls"]:
            lacking = "`obstacle` and no no-slip side" if self.case.is_viscous else "`obstacle`"
            raise ValueError(f"{self.case.name} has no surface, since it has no {lacking}")
        return list(self.case._facts["walls"])

    def _dataset(self, fields: Mapping[str, Floats], time: float | Floats) -> Any:
        try:
            import xarray
        except ImportError as error:
            raise ImportError("to_xarray() needs xarray: pip install xarray") from error
        axes: dict[str, Any] = dict(reversed(list(zip("xyz", self.case._centres()))))
        clock = "step" if self.steady else "time"
        names = (clock, *axes) if np.ndim(time) else tuple(axes)
        variables = {name: (names, values) for name, values in fields.items()}
        return xarray.Dataset(
            variables, axes | {clock: time}, {"title": self.case.title, "gamma": self.case.gamma}
        )
