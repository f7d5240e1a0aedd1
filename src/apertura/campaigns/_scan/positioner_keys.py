"""The manifest's keys for a scanner and a mount: which axis gives which coordinate, and how far it may go."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._manifest.common import AsList, Number, Numeric, Positive
from apertura.campaigns._scan.device_keys import DeviceKeys, Seconds, upper
from apertura.engine._base import Mask, Real

Axis = Annotated[Literal["X", "Y", "Z"], BeforeValidator(upper)]
Direction = Annotated[Literal["X", "Y", "Z", "+X", "+Y", "+Z", "-X", "-Y", "-Z"], BeforeValidator(upper)]
MountDirection = Annotated[Literal["+AZ", "-AZ", "+EL", "-EL"], BeforeValidator(upper)]
_Speed = Annotated[float, Numeric, Field(ge=0.02, le=5000)]

_REPORTED_UNITS = 0.01  # the last digit of a position that Marlin reports


class PositionerKeys(DeviceKeys):
    """Its arrays have an entry for each of `axes`, in metres or radians."""

    possible_coordinates: ClassVar[tuple[str, ...]]

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The scan's coordinates that have an axis."""
        return tuple(name for name in self.possible_coordinates if getattr(self, name))

    @property
    def directions(self) -> tuple[str, ...]:
        """For each coordinate, the positioner's axis and the way it runs, such as "-Z"."""
        return tuple(getattr(self, name) for name in self.coordinates)

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(direction.lstrip("+-") for direction in self.directions)

    @property
    def signs(self) -> Real:
        """Which way each axis runs when its coordinate rises."""
        return np.array([-1.0 if direction[0] == "-" else 1.0 for direction in self.directions])

    @property
    def is_rotary(self) -> Mask:
        return np.ones(len(self.axes), bool)

    @property
    def units(self) -> tuple[str, ...]:
        """In which the operator reads each axis."""
        return tuple("deg" if turns else "mm" for turns in self.is_rotary)

    @property
    def shown(self) -> Real:
        """The factors from metres and radians to `units`."""
        return np.where(self.is_rotary, math.degrees(1), 1e3)

    @property
    def travel(self) -> Real:
        """[axis, low or high]."""
        raise NotImplementedError

    def limit_key(self, axis: int) -> str:
        """Return the key that states an axis's travel."""
        raise NotImplementedError

    def require_coordinates(self, wanted: Sequence[str]) -> None:
        if self.coordinates != tuple(wanted):
            named = f"axes for {' and '.join(self.coordinates)}" if self.coordinates else "no axis"
            keys = " and ".join(f"bench.{self.role}.{name}" for name in wanted)
            raise InputError(
                f"bench.{self.role} names {named}, and this kind of scan needs {' and '.join(wanted)}. Give just "
                f"{keys}, each as an axis with its direction.",
                key=f"bench.{self.role}",
            )


class ScannerKeys(PositionerKeys):
    """The axis that turns the probe, if there is one, comes after those of the scan."""

    role = "scanner"
    possible_coordinates = "x", "theta", "phi", "azimuth", "y"

    x: Direction | None = None
    y: Direction | None = None
    theta: Direction | None = None
    phi: Direction | None = None
    azimuth: Direction | None = None
    probe: Direction | None = None
    probe_zero_deg: Number = 0.0
    travel_mm: dict[Axis, tuple[Number, Number]] = Field(default_factory=dict)
    travel_deg: dict[Axis, tuple[Number, Number]] = Field(default_factory=dict)
    speed_mm_s: dict[Axis, _Speed] = Field(default_factory=dict)
    speed_deg_s: dict[Axis, _Speed] = Field(default_factory=dict)
    units_per_deg: dict[Axis, Annotated[float, Numeric, Field(ge=1e-3, le=1e3)]] = Field(default_factory=dict)
    tolerance_mm: Positive = 0.05
    tolerance_deg: Positive = 0.05
    home: Annotated[tuple[Axis, ...], AsList] = ()

    @property
    def directions(self) -> tuple[str, ...]:
        return (*super().directions, self.probe) if self.probe else super().directions

    @property
    def scan_axes(self) -> int:
        """How many of the axes place a point."""
        return len(self.axes) - bool(self.probe)

    @property
    def is_rotary(self) -> Mask:
        turning = [each[-1] for each in (self.theta, self.phi, self.azimuth, self.probe) if each]
        return np.array([axis in turning for axis in self.axes])

    @property
    def travel(self) -> Real:
        return np.asarray(self._by_axis(self.travel_mm, self.travel_deg) / self.shown[:, None])

    @property
    def speeds(self) -> Real:
        return np.asarray(self._by_axis(self.speed_mm_s, self.speed_deg_s) / self.shown)

    @property
    def tolerances(self) -> Real:
        return np.asarray(np.where(self.is_rotary, self.tolerance_deg, self.tolerance_mm) / self.shown)

    @property
    def gearing(self) -> Real:
        """What the driver calls metres, for each metre or radian. A firmware takes every unit for a millimetre."""
        ones = dict.fromkeys(self.axes, 1.0)
        return np.asarray(self._by_axis(ones, {**ones, **self.units_per_deg}) * self.shown / 1e3)

    def limit_key(self, axis: int) -> str:
        return f"travel_{self.units[axis]}"

    def _by_axis(self, linear: Mapping[Any, Any], rotary: Mapping[Any, Any]) -> Real:
        each = zip(self.axes, self.is_rotary, strict=True)
        return np.array([(rotary if turns else linear)[axis] for axis, turns in each], float)

    @model_validator(mode="after")
    def _describes_each_axis(self) -> "ScannerKeys":
        if self.coordinates not in (("x", "y"), ("theta", "phi"), ("azimuth", "y"), ("azimuth",)):
            raise ValueError(
                "needs x and y for a plane, theta and phi for a sphere, azimuth and y for a cylinder, or azimuth "
                "for a turntable. Give one of these sets"
            )
        for first, axis in enumerate(self.axes):
            if axis in self.axes[first + 1 :]:
                names = (*self.coordinates, "probe")
                second = self.axes.index(axis, first + 1)
                raise ValueError(f"has {names[first]} and {names[second]} on one axis. Name two")
        for unit in ("mm", "deg"):
            own = [axis for axis, its in zip(self.axes, self.units, strict=True) if its == unit]
            for name in (f"travel_{unit}", f"speed_{unit}_s"):
                _require_all(own, getattr(self, name), name)
            if any(low >= high for low, high in getattr(self, f"travel_{unit}").values()):
                raise ValueError(f"has a travel_{unit} that does not rise. Give [lowest, highest]")
        _require_all(self.axes, self.home or self.axes, "home")
        for axis, units in self.units_per_deg.items():
            if axis not in self.travel_deg:
                raise ValueError(f"has units_per_deg for {axis}, which does not turn. Remove it")
            if units * self.tolerance_deg < _REPORTED_UNITS:
                raise ValueError(
                    f"reports {axis} only to {_REPORTED_UNITS / units:.2g} deg, which is more than tolerance_deg. "
                    "Raise that, or give the firmware more units a degree"
                )
        return self


def _require_all(axes: Sequence[str], given: Sequence[str], key: str) -> None:
    if not set(given) >= set(axes):
        raise ValueError(
            f"needs {'both ' if len(axes) == 2 else ''}{' and '.join(axes)} in {key}. Add the missing one"
        )


class MountKeys(PositionerKeys):
    """A dish is pointed in the mount's own angles, and needs no coordinates."""

    role = "mount"
    possible_coordinates = "theta", "phi", "azimuth"

    theta: MountDirection | None = None
    phi: MountDirection | None = None
    azimuth: MountDirection | None = None
    resolution_deg: Annotated[float, Numeric, Field(ge=1e-5, le=10)] = 0.01
    tolerance_deg: Positive | None = None
    speed_deg_s: Annotated[float, Numeric, Field(ge=1e-3, le=100)] = 1.0
    poll_s: Seconds = 0.1
    azimuth_deg: tuple[Number, Number] = (-720.0, 720.0)
    elevation_deg: tuple[Number, Number] = (0.0, 90.0)

    @property
    def limits_rad(self) -> dict[str, Real]:
        """Each axis's lowest and highest angle, in the order of the driver's angles."""
        return {"azimuth": np.radians(self.azimuth_deg), "elevation": np.radians(self.elevation_deg)}

    @property
    def places(self) -> list[int]:
        """Where each of `axes` stands among the driver's angles."""
        return [("AZ", "EL").index(axis) for axis in self.axes]

    @property
    def travel(self) -> Real:
        return np.array(list(self.limits_rad.values()))[self.places]

    def limit_key(self, axis: int) -> str:
        return ("azimuth_deg", "elevation_deg")[self.places[axis]]

    @model_validator(mode="after")
    def _limits_each_axis_that_winds_a_cable(self) -> "MountKeys":
        if len(set(self.axes)) < len(self.axes):
            raise ValueError("has two angles on one axis. Name AZ for one and EL for the other")
        for key in map(self.limit_key, range(len(self.axes))):
            if key not in self.model_fields_set:
                raise ValueError(f"needs {key}: how far that axis may wind its cable. Add [lowest, highest]")
            if getattr(self, key)[0] >= getattr(self, key)[1]:
                raise ValueError(f"has an {key} that does not rise. Give [lowest, highest]")
        return self
