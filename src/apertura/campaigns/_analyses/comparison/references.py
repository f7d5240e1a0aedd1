"""What a pattern is compared with, as samples: from another pattern, or from files."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._analyses.result import cut_offsets
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns import tables
from apertura.campaigns._formats.patterns.tables import ChamberCut, Interpolated, LevelOf, PatternTable
from apertura.engine._base import Index, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._difference import Track, levels_as_co, sampled
from apertura.engine.patterns._directions import angles, cosines_within
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization, project

_FINE_ENOUGH_DEG = 15  # between cuts, for a file to be taken as a whole pattern
_MOST_CUTS = 8
_COARSEST_RAD = math.radians(4)


@dataclass(frozen=True)
class ReferencePattern:
    """Pattern B. If more than its `cuts` is known, `cloud` has samples in all directions and `whole` has its beam.

    If B has no phase, `level_of` may name the component whose level it holds.
    """

    cuts: list[Track]
    cloud: Track | None = None
    whole: Beam | None = None
    valid_rad: float = math.pi / 2
    has_phase: bool = True
    level_of: LevelOf | None = None


def _cut_planes(beam: Beam, polarization: Polarization, cut_deg: Sequence[float]) -> list[float]:
    """Return phi of each cut in radians: `cut_deg`, or else the principal planes.

    If the principal planes miss the beam, the cuts are the plane through it and the plane across that.
    """
    if beam.planes_rad:
        return list(beam.planes_rad)
    if cut_deg:
        return [math.radians(phi) for phi in cut_deg]
    found = beam.figures(polarization)
    width = min(found.width_x_rad or math.inf, found.width_y_rad or math.inf)
    first = round(math.degrees(found.phi_rad)) % 180 if found.theta_rad > width / 4 else 0
    return [math.radians(first), math.radians((first + 90) % 180)]


def from_beam(
    own: Beam, other: Beam, polarization: Polarization, cut_deg: Sequence[float]
) -> ReferencePattern:
    planes_rad = _cut_planes(other if other.planes_rad else own, polarization, cut_deg)
    valid_rad, reach = min(own.valid_rad, other.valid_rad), min(*own.reach, *other.reach, 1)
    steps = min(own.resolution[0], other.resolution[0]) / 2, min(own.resolution[1], other.resolution[1]) / 2
    horizon_rad = min(own.horizon_rad, other.horizon_rad) if reach == 1 else math.asin(reach)
    offsets = cut_offsets(math.degrees(min(horizon_rad, max(1.25 * valid_rad, 0.2))), 2 * min(steps))
    cuts = [sampled(other.pattern, polarization, offsets, np.array(phi)) for phi in planes_rad]
    if other.planes_rad:
        return ReferencePattern(cuts, valid_rad=other.valid_rad)
    if valid_rad > math.pi / 2:
        step = min(*steps, _COARSEST_RAD)
        theta, phi = (
            a.ravel()
            for a in np.meshgrid(np.arange(step / 2, valid_rad, step), np.arange(0, 2 * math.pi, step))
        )
        cloud = replace(sampled(other.pattern, polarization, theta, phi), weight=np.sin(theta))
    else:
        u, v = cosines_within(min(math.sin(valid_rad), reach), steps)
        cloud = sampled(other.pattern, polarization, *angles(u, v))
    return ReferencePattern(cuts, cloud, other, other.valid_rad)


def in_planes_of(own: Beam, reference: ReferencePattern) -> ReferencePattern:
    """Return no more of B than the cuts in which A is known, if A is known only in some."""
    if not own.planes_rad:
        return reference
    cuts = [
        cut
        for cut in reference.cuts
        if np.abs(np.sin(cut.phi_rad[0] - np.array(own.planes_rad))).min() < 1e-4
    ]
    if not cuts:
        planes = ", ".join(f"{math.degrees(phi):g}" for phi in own.planes_rad)
        raise InputError(
            f"this campaign has a cut only at phi = {planes} deg, and B has none there. Name one that has."
        )
    return replace(reference, cuts=cuts, cloud=None, whole=None)


def whole_pattern(table: PatternTable) -> Interpolated | None:
    """Return the pattern between the samples, or None if the file is better taken as a few cuts."""
    is_few_cuts = np.unique(_planes_deg(table)).size <= _MOST_CUTS
    return tables.interpolated(table, _FINE_ENOUGH_DEG) if is_few_cuts else tables.interpolated(table)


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
    table: PatternTable, polarization: Polarization, cut_deg: Sequence[float], own: Beam
) -> ReferencePattern:
    """Return a file's pattern as B. The stray signal is taken at the file's own samples."""
    tables.refuse_near(table)
    along_x, along_y = table.ludwig
    co, cross = (project(along_x, along_y, name) for name in (polarization, ORTHOGONAL[polarization]))
    if table.level_of:
        co = along_x
    if known := whole_pattern(table):
        pattern = levels_as_co(known.pattern, "total", polarization) if table.level_of else known.pattern
        planes_rad = _cut_planes(own, polarization, cut_deg)
        rings = known.rings_rad[known.rings_rad <= own.horizon_rad + 1e-9]
        cuts = [
            sampled(pattern, polarization, np.append(-rings[:0:-1], rings), np.array(p)) for p in planes_rad
        ]
        theta, phi = np.radians(table.theta_deg), np.radians(table.phi_deg)
        cloud = Track(theta, phi, co, cross, 1.0 if table.raster else np.abs(np.sin(theta)))
        reach_rad = min(known.reach_rad, own.horizon_rad)
        reach = math.sin(min(reach_rad, math.pi / 2))
        whole = Beam(pattern, own.frequency_hz, own.resolution, reach_rad, (reach, reach))
        reference = ReferencePattern(cuts, cloud, whole, reach_rad)
    else:
        cuts = [
            Track(np.radians(angle_deg), np.full(rows.size, math.radians(phi_deg)), co[rows], cross[rows])
            for phi_deg, angle_deg, rows in cut_rows(table, math.degrees(own.horizon_rad))
        ]
        reference = ReferencePattern(cuts, valid_rad=own.horizon_rad)
    if not table.level_of:
        return reference
    return replace(
        reference,
        cuts=[replace(cut, cross=None) for cut in reference.cuts],
        cloud=reference.cloud and replace(reference.cloud, cross=None),
        has_phase=False,
        level_of=table.level_of,
    )


def from_chamber(cuts: Sequence[ChamberCut], planes_deg: Sequence[float]) -> ReferencePattern:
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
    return ReferencePattern(tracks, has_phase=False)
