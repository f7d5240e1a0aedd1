"""From levels on several planes to a field on the nearest one, whose phase is retrieved."""

from dataclasses import replace
from functools import partial

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import mm
from apertura.campaigns._corrections.cleaning import Cleaning, chosen_frequencies
from apertura.campaigns._kinds.planar import checks, level_checks
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import NearField
from apertura.campaigns._kinds.planar.planes import orientation_and_plane, scan_name
from apertura.campaigns._kinds.planar.prepare.data import PlanarData, Retrieval
from apertura.campaigns._kinds.planar.prepare.field import centre_of, on_grid, refuse_nonsense
from apertura.campaigns._kinds.planar.prepare.probe import probes_for
from apertura.engine._base import Real, decibels
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.planar._level_fit import LevelPlane
from apertura.engine.planar._phaseless import retrieve, valid_cone

_STRONG_OTHER_DB = -10
_WEAKEST_RETURN = 0.1  # of the peak: a weaker one would add more noise than it removes drift


def prepare_levels(manifest: PlanarManifest, raw: Samples, context: Context) -> PlanarData:
    scans, drift_notes = _without_drift(raw)
    orientation, other_notes, other_warnings = _orientation(manifest, scans)
    grids = _grids(manifest, scans, orientation)
    near, size_m, distances_m = grids[0], manifest.antenna.size_m, [grid.distance_m for grid in grids]
    reach_m = max(np.abs(axis).max() for grid in grids for axis in (grid.x_m, grid.y_m))
    step_m, span_m = max(max(grid.steps_m) for grid in grids), max(2 * reach_m, *(size_m or (0.0,)))
    level_checks.refuse_unfit_planes(distances_m, step_m, span_m, near.frequency_hz)
    level_checks.refuse_too_many(sum(grid.x_m.size * grid.y_m.size for grid in grids))

    band = list(enumerate(near.frequency_hz.tolist()))
    planes = [[_level_plane(grid, index) for grid in grids] for index, _ in band]
    calls = (partial(retrieve, planes[index], hertz, size_m) for index, hertz in band)
    found = list(parallel_map(calls, len(band), "Retrieving the phase", context.progress))
    field = np.array([each.field for each in found])
    retrieved = replace(near, ex=field) if orientation == "x" else replace(near, ey=field)

    probes = probes_for(manifest, near.frequency_hz, near.measured)
    sight_rad, edge_db = probes.sight_rad(), checks.edge_levels_db(near)
    valid_rad = np.minimum([valid_cone(planes[index], hertz, size_m) for index, hertz in band], sight_rad)
    note = level_checks.retrieval_note(found, distances_m)
    facts = checks.scan_facts(near, manifest, valid_rad, edge_db)
    facts["notes"] += [note, *other_notes, *drift_notes, level_checks.needs_note(near.frequency_hz, size_m)]
    facts["planes_mm"] = [distance_m * 1e3 for distance_m in distances_m]
    warnings = [
        *level_checks.retrieval_warnings(found, planes, near.frequency_hz, size_m),
        *other_warnings,
        *raw.warnings,
        *checks.scan_warnings(near, manifest.antenna, valid_rad, edge_db),
        *checks.manifest_warnings(manifest, valid_rad),
        *probes.warnings,
    ]
    if any(scan.values.imag.any() for scan in raw.scans.values()):
        warnings.append(
            "The samples have a phase, which is not used, since scan.distance_mm lists several planes. To use it, "
            "keep one plane."
        )
    scan = PlanarData(retrieved, manifest, probes, orientation, valid_rad, sight_rad)
    return replace(
        scan,
        retrieval=Retrieval(found, note),
        cleaning=Cleaning(near.frequency_hz),
        notes=other_notes,
        facts=dict(facts),
        warnings=warnings,
    )


def _levels(scan: Scan) -> Real:
    return np.abs(scan.values) if scan.values.imag.any() else scan.values.real


def _without_drift(raw: Samples) -> tuple[dict[str, Scan], list[str]]:
    """Return levels without the returns, at the gain with which the scan began, and a note on the drift.

    Each plane's returns see a different signal, so the gain is taken to hold from one plane's end to the next's start.
    """
    scans, swing_db = {}, None
    carried = np.ones((next(iter(raw.scans.values())).frequency_hz.size, 1))
    for name, scan in sorted(raw.scans.items(), key=lambda item: _began(item[1])):
        levels, gain = _levels(scan), carried
        is_return = np.zeros(levels.shape[1], bool) if scan.calibration is None else scan.calibration
        if scan.time_s is not None and is_return.sum() > 1:
            order = np.flatnonzero(is_return)[scan.time_s[is_return].argsort()]
            is_strong = levels[:, order].min(axis=1) > _WEAKEST_RETURN * levels.max(axis=1)
            readings = np.where(is_strong[:, None], levels[:, order], 1.0)
            readings = carried * readings / readings[:, :1]
            gain = np.array([np.interp(scan.time_s, scan.time_s[order], row) for row in readings])
            carried = readings[:, -1:]
            if is_strong.any():
                swing_db = max(swing_db or 0.0, float(np.abs(decibels(readings)).max()))
        positions = {axis: at[~is_return] for axis, at in scan.positions.items()}
        scans[name] = Scan(positions, scan.frequency_hz, (levels / gain)[:, ~is_return] + 0j)
    return scans, [] if swing_db is None else [f"Drift in level of up to {swing_db:.2f} dB was removed."]


def _began(scan: Scan) -> float:
    return 0.0 if scan.time_s is None else float(scan.time_s.min())


def _orientation(
    manifest: PlanarManifest, scans: dict[str, Scan]
) -> tuple[Polarization, list[str], list[str]]:
    """Return the one orientation that is used, with a note and a warning on the other.

    Levels cannot give the phase between the two, and every component but the co-polar one depends on it.
    """
    power = {name: float(np.sum(np.abs(scans[name].values) ** 2)) for name in "xy" if name in scans}
    used: Polarization = manifest.antenna.polarization or (
        "x" if power.get("x", 0) >= power.get("y", 0) else "y"
    )
    if used not in power:
        raise InputError(
            f'antenna.polarization is "{used}", but there are no levels with the probe along {used}. Correct it, or '
            "check which of import.x and import.y the probe lay along.",
            key="antenna.polarization",
        )
    other = "y" if used == "x" else "x"
    if not power.get(other):
        return used, [], []
    below_db = 10 * np.log10(power[other] / max(power[used], 1e-300))
    note = (
        f"The levels along {other} ({below_db:+.0f} dB) are not used: their phase against E{used} is unknown."
    )
    warning = (
        f"The power along {other} is {below_db:+.0f} dB of that along {used}, and levels cannot give the phase between "
        f"the two. The pattern, directivity and gain are those of E{used} alone, and not the antenna's."
    )
    return used, [note], [warning] if below_db > _STRONG_OTHER_DB else []


def _grids(manifest: PlanarManifest, scans: dict[str, Scan], orientation: str) -> list[NearField]:
    """Return each plane's levels at the analysed frequencies, nearest first. All take the nearest one's centre."""
    distances_mm, count = (
        manifest.scan.distances_mm,
        1 + max(orientation_and_plane(name)[1] for name in scans),
    )
    if count != len(distances_mm) or any(scan_name(orientation, n) not in scans for n in range(count)):
        raise InputError(
            f"scan.distance_mm lists {len(distances_mm)} planes, and the samples do not hold just these with the probe "
            f"along {orientation}. Give one distance for each plane that was scanned.",
            key="scan.distance_mm",
        )
    grids, centre_mm = [], manifest.scan.centre_mm
    for plane in np.argsort(distances_mm).tolist():
        scan = scans[scan_name(orientation, plane)]
        chosen = chosen_frequencies(scan.frequency_hz, manifest.analysis.frequencies_ghz)
        scan = replace(scan, frequency_hz=scan.frequency_hz[chosen], values=scan.values[chosen])
        centre_mm = centre_mm or tuple(
            centre_of(manifest, scan.positions["x_m"], scan.positions["y_m"]) * 1e3
        )
        keys = manifest.scan.model_copy(update={"distance_mm": distances_mm[plane], "centre_mm": centre_mm})
        probe = manifest.probe.model_copy(update={"turn_deg": 90})  # a level has no sign
        there = manifest.model_copy(update={"scan": keys, "probe": probe})
        grid = on_grid(there, Samples({orientation: scan}))
        if grid.has_holes:
            raise InputError(f"the plane at {mm(grid.distance_m)} lacks points of its grid. Measure them.")
        refuse_nonsense(grid, there)
        if (grid.ex + grid.ey).real.max(axis=(1, 2)).min() <= 0:
            raise InputError(
                f"the plane at {mm(grid.distance_m)} has no power above zero. Check its column and unit."
            )
        grids.append(grid)
    return grids


def _level_plane(grid: NearField, index: int) -> LevelPlane:
    return LevelPlane(grid.at(index).sum(axis=0).real, grid.x_m, grid.y_m, grid.distance_m)
