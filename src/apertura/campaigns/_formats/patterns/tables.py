"""What the readers return, the continuous pattern behind it, and what the writers take."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TextIO, TypeAlias

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.lines import complex_pairs
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import to_ludwig
from apertura.engine.patterns._sampled import polar_pattern, raster_pattern

_LARGEST_GAP_DEG = 45
_SPLINE_POINTS = 4

LevelOf: TypeAlias = Literal["total", "x", "y", "rhcp", "lhcp"]


@dataclass(frozen=True)
class Raster:
    """The axes of a grid that is not in theta and phi. `place` gives a direction's row and column on them."""

    rows: Real
    columns: Real
    place: Callable[[Real, Real], tuple[Real, Real]]


@dataclass(frozen=True, eq=False)
class PatternTable:
    """Ludwig 3's x and y, `ludwig[2, direction]`. A negative theta lies half a turn of phi away.

    `doubts` say what had to be assumed. `is_near` marks a field at a finite distance. A file with no phases has its
    amplitudes in `ludwig[0]`, and `level_of` says of which component. `stated_dbi` holds gains that the file gives.
    `exact` is the pattern in every direction, for a file that holds more than samples.
    """

    path: Path
    frequency_hz: float | None
    theta_deg: Real
    phi_deg: Real
    ludwig: Complex
    raster: Raster | None = None
    is_near: bool = False
    doubts: Sequence[str] = ()
    level_of: LevelOf | None = None
    stated_dbi: Mapping[str, float] = field(default_factory=dict)
    exact: Pattern | None = None


@dataclass(frozen=True)
class ChamberCut:
    path: Path
    angle_deg: Real
    level_db: Real
    frequency_hz: float | None = None


@dataclass(frozen=True)
class Interpolated:
    """A pattern that holds in a cone about boresight. `rings_rad` are angles at which it has samples."""

    pattern: Pattern
    reach_rad: float
    rings_rad: Real


@dataclass(frozen=True)
class Sphere:
    """Both axes run from 0 in even steps. `read` gives E_theta and E_phi, [2, theta, phi], whose power is the gain."""

    frequency_hz: float
    theta_deg: Real
    phi_deg: Real
    read: Callable[[], Complex]

    def closed_phi_deg(self) -> Real:
        """The phi axis with 360 deg added at its end."""
        phi = np.append(self.phi_deg, 360)
        if np.ptp(np.diff(phi)) > 1e-6:
            raise InputError(
                "This format needs steps that divide 360 deg. Change phi_step_deg, and run again."
            )
        return phi

    def closed(self) -> Complex:
        field = self.read()
        return np.concatenate([field, field[..., :1]], axis=-1)


def from_spherical(
    path: Path, hertz: float | None, theta_deg: Real, phi_deg: Real, parts: Real
) -> PatternTable:
    """`parts[direction, 4]` are the real and imaginary parts of E theta, then those of E phi."""
    e_theta, e_phi = complex_pairs(parts)
    return PatternTable(path, hertz, theta_deg, phi_deg, to_ludwig(e_theta, e_phi, np.radians(phi_deg)))


def interpolated(table: PatternTable, largest_gap_deg: float = _LARGEST_GAP_DEG) -> Interpolated | None:
    """None if the directions do not fill a grid all around boresight."""
    if table.exact:
        return Interpolated(table.exact, math.pi, np.radians(np.unique(table.theta_deg)))
    return _on_raster(table, table.raster) if table.raster else _on_rings(table, largest_gap_deg)


def covering(table: PatternTable, angle_rad: float) -> Interpolated:
    """Return the far field, or refuse it if it is not known out to the given angle."""
    refuse_near(table)
    found = interpolated(table)
    if found is None or found.reach_rad < angle_rad - 1e-6:
        raise InputError(
            f"{table.path} does not fill a grid of all phi, from theta = 0 to {math.degrees(angle_rad):.0f} deg "
            "or more. Export it over the whole sphere."
        )
    return found


def refuse_near(table: PatternTable) -> None:
    if table.is_near:
        raise InputError(f"{table.path} holds a near field (NCOMP = 3). Export the far field.")


def _on_raster(table: PatternTable, raster: Raster) -> Interpolated | None:
    shape = raster.rows.size, raster.columns.size
    if min(shape) < _SPLINE_POINTS or table.theta_deg.size != math.prod(shape):
        return None
    if not all(axis[0] < 0 < axis[-1] for axis in (raster.rows, raster.columns)):
        return None
    theta = table.theta_deg.reshape(shape)
    reach = math.radians(min(theta[[0, -1]].min(), theta[:, [0, -1]].min()))
    pattern = raster_pattern(raster.rows, raster.columns, table.ludwig.reshape(2, *shape), raster.place)
    return Interpolated(pattern, reach, np.linspace(0, reach, 2 * max(shape)))


def _on_rings(table: PatternTable, largest_gap_deg: float) -> Interpolated | None:
    signed = table.theta_deg.round(4)
    on_axis = signed % 180 == 0  # a pole lies on both sides
    front, back = (signed > 0) | on_axis, (signed < 0) | on_axis
    ludwig = np.concatenate([table.ludwig[:, back], table.ludwig[:, front]], axis=1)
    theta, row = np.unique(np.abs(np.append(signed[back], signed[front])), return_inverse=True)
    turns = np.append(table.phi_deg[back] + 180, table.phi_deg[front]).round(3) % 360
    phi = np.unique(turns[theta[row] % 180 > 0].round(3))
    if not (phi.size and _SPLINE_POINTS <= theta.size <= 2 * row.size / phi.size) or theta[0] > 0:
        return None
    grid = np.full((2, theta.size, phi.size), np.nan, complex)
    column = np.minimum(np.searchsorted(phi, turns - 5e-4), phi.size - 1)
    # Boresight has the same value at every phi, but the back pole's must not land in another column.
    fits = (theta[row] == 0) | (np.abs(phi[column] - turns) < 1e-3)
    grid[:, row[fits], column[fits]] = ludwig[:, fits]
    whole = ~np.isnan(grid).any(axis=(0, 2))
    rings = theta.size if whole.all() else int(whole.argmin())
    if rings < _SPLINE_POINTS or np.diff(phi, append=phi[0] + 360).max() > largest_gap_deg + 1e-6:
        return None
    if np.diff(theta[:rings]).max() > _LARGEST_GAP_DEG:
        return None
    kept = np.radians(theta[:rings])
    return Interpolated(polar_pattern(kept, np.radians(phi), grid[:, :rings]), float(kept[-1]), kept)


def write_rows(file: TextIO, field: Complex, *leading: Real) -> None:
    """A line for each direction of `field[2, ...]`: the leading columns, then real and imaginary parts."""
    columns = np.broadcast_arrays(*leading, *(part for c in field for part in (c.real, c.imag)))
    rows = np.column_stack([column.ravel() for column in columns])
    file.write((" % .10E" * len(columns) + "\n") * len(rows) % tuple(rows.ravel().tolist()))
