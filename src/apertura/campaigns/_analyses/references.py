"""What a pattern is compared with, as samples: from another pattern, or from files."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._analyses.result import cut_offsets
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.tables import (
    ChamberCut,
    Interpolated,
    LevelOf,
    PatternTable,
    interpolated,
    refuse_near,
)
from apertura.engine._base import Complex, Index, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern, angles, cosines_within
from apertura.engine.patterns._polarization import (
    ORTHOGONAL,
    FarField,
    Polarization,
    from_ludwig,
    jones,
    project,
)

_FINE_ENOUGH_DEG = 15  # between cuts, for a file to be taken as a whole pattern
_MOST_CUTS = 8


@dataclass(frozen=True)
class Track:
    """Samples of a reference. Along a cut theta is signed. A chamber's `co` has no phase, and it has no `cross`."""

    theta_rad: Real
    phi_rad: Real
    co: Complex
    cross: Complex | None = None
    weight: Real | float = 1.0


@dataclass(frozen=True)
class Reference:
    """`cloud` covers the directions evenly, where the cuts are not all there is. `whole` gives its figures.

    `level_of` names the component that a reference with no phase holds, if it says.
    """

    cuts: list[Track]
    cloud: Track | None = None
    whole: Beam | None = None
    valid_rad: float = math.pi / 2
    has_phase: bool = True
    level_of: LevelOf | None = None


def sampled(pattern: Pattern, polarization: Polarization, theta_rad: Real, phi_rad: Real) -> Track:
    """A negative theta lies half a turn of phi away."""
    field = pattern(np.abs(theta_rad), phi_rad + math.pi * (theta_rad < 0))
    return Track(
        theta_rad,
        phi_rad + 0 * theta_rad,
        field.component(polarization),
        field.component(ORTHOGONAL[polarization]),
    )


def planes_for(beam: Beam, polarization: Polarization) -> list[float]:
    """The principal planes, or, if they miss the beam, the one through it and the one across that."""
    found = beam.figures(polarization)
    width = min(found.width_x_rad or math.inf, found.width_y_rad or math.inf)
    first = round(math.degrees(found.phi_rad)) % 180 if found.theta_rad > width / 4 else 0
    return [math.radians(first), math.radians((first + 90) % 180)]


def from_beam(own: Beam, other: Beam, polarization: Polarization, planes_rad: Sequence[float]) -> Reference:
    valid_rad, reach = min(own.valid_rad, other.valid_rad), min(*own.reach, *other.reach, 1)
    steps = min(own.resolution[0], other.resolution[0]) / 2, min(own.resolution[1], other.resolution[1]) / 2
    offsets = cut_offsets(math.degrees(min(math.asin(reach), max(1.25 * valid_rad, 0.2))), 2 * min(steps))
    cuts = [sampled(other.pattern, polarization, offsets, np.array(phi)) for phi in planes_rad]
    cloud = sampled(
        other.pattern, polarization, *angles(*cosines_within(min(math.sin(valid_rad), reach), steps))
    )
    return Reference(cuts, cloud, other, other.valid_rad)


def levels_as_co(pattern: Pattern, level_of: LevelOf, polarization: Polarization) -> Pattern:
    """Return a pattern whose co-polar field is the amplitude of one of this pattern's components."""
    along_x, along_y = jones(polarization)

    def levels(theta_rad: Real, phi_rad: Real) -> FarField:
        field = pattern(theta_rad, phi_rad)
        level = field.magnitude() if level_of == "total" else np.abs(field.component(level_of))
        return from_ludwig(along_x * level, along_y * level, phi_rad)

    return levels


def whole_pattern(table: PatternTable) -> Interpolated | None:
    """Return the pattern between the samples, or None if the file is better taken as a few cuts."""
    is_few_cuts = np.unique(_planes_deg(table)).size <= _MOST_CUTS
    return interpolated(table, _FINE_ENOUGH_DEG) if is_few_cuts else interpolated(table)


def cut_rows(table: PatternTable, within_deg: float) -> list[tuple[float, Real, Index]]:
    """Return, for each cut through boresight, its phi, its signed theta in rising order, and the rows of those."""
    plane = _planes_deg(table)
    signed = np.where(table.phi_deg.round(3) % 360 >= 180, -table.theta_deg, table.theta_deg)
    cuts: list[tuple[float, Real, Index]] = []
    for phi_deg in np.unique(plane)[: 1 + _MOST_CUTS]:
        rows = np.flatnonzero((plane == phi_deg) & (np.abs(signed) <= within_deg + 1e-7))
        rows = rows[np.unique(signed[rows].round(7), return_index=True)[1]]
        cuts.append((float(phi_deg), signed[rows], rows))
    if len(cuts) > _MOST_CUTS or min(rows.size for _, _, rows in cuts) < 5:
        raise InputError(
            f"{table.path} is neither a grid around boresight nor up to {_MOST_CUTS} cuts through it. "
            "Export one of those."
        )
    return cuts


def _planes_deg(table: PatternTable) -> Real:
    return np.asarray((table.phi_deg.round(3) % 180).round(3))


def from_table(
    own: Beam, table: PatternTable, polarization: Polarization, planes_rad: Sequence[float]
) -> Reference:
    """Only the file's own samples are compared, where it has them."""
    refuse_near(table)
    along_x, along_y = table.ludwig
    co, cross = (project(along_x, along_y, name) for name in (polarization, ORTHOGONAL[polarization]))
    if table.level_of:
        co = along_x
    if known := whole_pattern(table):
        pattern = levels_as_co(known.pattern, "total", polarization) if table.level_of else known.pattern
        rings = known.rings_rad[known.rings_rad <= math.pi / 2 + 1e-9]
        cuts = [
            sampled(pattern, polarization, np.append(-rings[:0:-1], rings), np.array(p)) for p in planes_rad
        ]
        theta, phi = np.radians(table.theta_deg), np.radians(table.phi_deg)
        cloud = Track(theta, phi, co, cross, 1.0 if table.raster else np.abs(np.sin(theta)))
        reach_rad = min(known.reach_rad, math.pi / 2)
        whole = Beam(pattern, own.frequency_hz, own.resolution, reach_rad, (math.sin(reach_rad),) * 2)
        reference = Reference(cuts, cloud, whole, reach_rad)
    else:
        reference = Reference(
            [
                Track(np.radians(angle_deg), np.full(rows.size, math.radians(phi_deg)), co[rows], cross[rows])
                for phi_deg, angle_deg, rows in cut_rows(table, 90)
            ]
        )
    if not table.level_of:
        return reference
    return replace(
        reference,
        cuts=[replace(cut, cross=None) for cut in reference.cuts],
        cloud=reference.cloud and replace(reference.cloud, cross=None),
        has_phase=False,
        level_of=table.level_of,
    )


def from_chamber(cuts: Sequence[ChamberCut], planes_deg: Sequence[float]) -> Reference:
    tracks = []
    for cut, phi_deg in zip(cuts, planes_deg, strict=True):
        ahead = np.abs(cut.angle_deg) <= 90
        if abs(cut.angle_deg[cut.level_db.argmax()]) >= 90:
            raise InputError(f"{cut.path} peaks behind the antenna. Count its angles from boresight.")
        if ahead.sum() < 3 or (
            cut.level_db[ahead].argmax() in (0, ahead.sum() - 1) and cut.angle_deg[cut.level_db.argmax()]
        ):
            raise InputError(
                f"{cut.path} is strongest at its end, so it misses the beam. Name a cut through the beam."
            )
        level = 10 ** ((cut.level_db[ahead] - cut.level_db.max()) / 20) + 0j
        tracks.append(
            Track(np.radians(cut.angle_deg[ahead]), np.full(level.size, math.radians(phi_deg)), level)
        )
    return Reference(tracks, has_phase=False)
