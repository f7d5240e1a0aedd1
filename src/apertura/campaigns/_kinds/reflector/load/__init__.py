"""Beam maps in tables, arrays or GRASP grids, as raw samples."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ANGLE_RAD, FREQUENCY_HZ, TIME_S, band, frequency_index
from apertura.campaigns._formats.geometry import Geometry
from apertura.campaigns._formats.observatory import is_observatory_file
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.quantities import unit_factor
from apertura.campaigns._formats.samples import SampleRows, open_samples
from apertura.campaigns._kinds.reflector.focus_series import scan_names
from apertura.campaigns._kinds.reflector.load.levels import level_of, read_level_rows
from apertura.campaigns._kinds.reflector.load.observatory import observatory_scans
from apertura.campaigns._kinds.reflector.load.simulated_levels import simulate_levels
from apertura.campaigns._kinds.reflector.load.simulation import simulate
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.engine._base import Mask, Real
from apertura.engine.patterns._directions import cosines
from apertura.engine.patterns._polarization import ORTHOGONAL, project

BEAM_MAP = Geometry(
    planes=(("az", "el"), ("u", "v")),
    grid_axes=("u", "v"),
    others=("time", "calibration", "source_az", "source_el"),
    signals=("",),
    most_rows=_limits.BEAM_SAMPLES,
    grid_unit=None,
    step_key="step_deg",
    step_example="[0.01, 0.01]",
    coordinates="azimuth and elevation, or u and v,",
    coordinate_headings=("az_deg", "el_deg"),
    other_kind=(
        r"(?=.*\bx\b)(?=.*\b[yz]\b)",
        "has x and y, as a planar scan has, and no azimuth and elevation or u and v. If they are those, name them "
        'under [import.columns], as in u = "x". A planar scan needs kind = "planar".',
    ),
)
_SAME_FREQUENCY = 1e-3  # a beacon's Doppler shift, or a typed frequency's rounding, is far less


def read_samples(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    if manifest.simulation:
        has_phase = len(manifest.dish.focus_positions_mm) == 1 and not manifest.simulation.level
        return (simulate if has_phase else simulate_levels)(manifest, paths, progress)
    settings, reading = manifest.source_files, Reading(progress)
    assert settings
    scans: list[Scan | None] = []
    for path in paths.values():
        if is_observatory_file(path):
            scans += [_as_set(path, scan, settings) for scan in observatory_scans(path, manifest, reading)]
        else:
            scans.append(_read(path, settings, manifest.source.frequency_ghz, reading))
    reading.refuse_if_incomplete()
    names = list(paths) if settings.reference else scan_names(len(scans))
    return Samples({name: scan for name, scan in zip(names, scans, strict=True) if scan}, reading.warnings)


def read_beam_rows(path: Path, settings: BeamImport, reading: Reading) -> SampleRows | None:
    if levels := read_level_rows(path, settings.layout, BEAM_MAP, reading):
        return levels
    file = open_samples(path, settings.layout, BEAM_MAP, reading)
    return file.read([""], reading) if file.is_understood else None


def _read(path: Path, settings: BeamImport, frequency_ghz: float, reading: Reading) -> Scan | None:
    if path.suffix.lower() == ".grd":
        scan, of_source = _from_grasp(path, frequency_ghz), {}
    elif (read := read_beam_rows(path, settings, reading)) is None:
        return None
    else:
        read = _at_frequency(read, frequency_ghz)
        level = level_of(read)
        if not level and not np.angle(read.values[""]).any() and read.values[""].any():
            reading.warnings.append(
                f"{path.name} has no phase: every value is real and positive. Export amplitude and phase. If only "
                'levels were measured, skip the column of zeros with "" in import.header.'
            )
        times, of_source = read.numbers.get("time"), source_positions(read, reading)
        scan = Scan(
            positions=positions_of(read, reading),
            frequency_hz=np.array([frequency_ghz * 1e9]),
            values=read.values[""].T,
            # Drift needs only the times' proportions, so a column with no unit may pass as seconds.
            time_s=None if times is None else times * TIME_S.get(read.columns["time"].unit or "s", 1.0),
            calibration=_returns(read) if "calibration" in read.numbers else None,
            level=level,
        )
    scan = _as_set(path, scan, settings)
    return replace(scan, positions={**scan.positions, **of_source})


def _as_set(path: Path, scan: Scan, settings: BeamImport) -> Scan:
    """Apply import.axes and import.conjugate."""
    positions = _turned(path, scan.positions, settings.axes) if settings.axes else scan.positions
    values = scan.values.conj() if settings.conjugate else scan.values
    return replace(scan, positions=positions, values=values)


def stated_hz(read: SampleRows, near_hz: float | None = None) -> Real | None:
    """The file's own frequencies: of its columns if it is wide, and else of its rows.

    A column with no unit is taken in the unit that brings it nearest to `near_hz`.
    """
    if read.swept_hz is not None or "frequency" not in read.numbers:
        return read.noted_hz if read.swept_hz is None else read.swept_hz
    numbers, unit = read.numbers["frequency"], read.columns["frequency"].unit
    if unit in FREQUENCY_HZ:
        return numbers * FREQUENCY_HZ[unit]
    if near_hz is None or numbers.min() <= 0:
        return None
    in_each_unit = [numbers * factor for factor in FREQUENCY_HZ.values()]
    return min(in_each_unit, key=lambda hertz: np.abs(np.log(hertz / near_hz)).min())


def _at_frequency(read: SampleRows, frequency_ghz: float) -> SampleRows:
    """The rows, or the column of a wide table, at the source's frequency."""
    hertz = stated_hz(read, frequency_ghz * 1e9)
    if hertz is None:
        return read
    offsets = np.abs(hertz / (frequency_ghz * 1e9) - 1)
    if offsets.min() > _SAME_FREQUENCY:
        raise InputError(
            f"{read.header.path} says that it holds {band(np.unique(hertz))}, but source.frequency_ghz is "
            f"{frequency_ghz:g}. Correct the one that is wrong.",
            key="source.frequency_ghz",
        )
    if read.swept_hz is not None:
        return replace(read, values={"": read.values[""][:, [offsets.argmin()]]})
    kept = offsets <= _SAME_FREQUENCY if offsets.max() <= _SAME_FREQUENCY else offsets == offsets.min()
    numbers = {role: values[kept] for role, values in read.numbers.items()}
    return replace(read, lines=read.lines[kept], numbers=numbers, values={"": read.values[""][kept]})


def _turned(path: Path, positions: Mapping[str, Real], axes: tuple[str, str]) -> dict[str, Real]:
    by_name = dict(zip(("u", "v") if "u" in positions else ("az", "el"), positions.values(), strict=True))
    if {axis[1:] for axis in axes} != set(by_name):
        raise InputError(
            f"{path} has the axes {' and '.join(by_name)}. Name those two in import.axes.", key="import.axes"
        )
    turned = [by_name[axis[1:]] * (-1 if axis[0] == "-" else 1) for axis in axes]
    return dict(zip(positions, turned, strict=True))


def _from_grasp(path: Path, frequency_ghz: float) -> Scan:
    """The set at the source's frequency, in its strongest polarisation."""
    tables = read_patterns(path, None)
    if tables[0].frequency_hz:
        known_hz = np.array([table.frequency_hz for table in tables])
        index = frequency_index(known_hz, frequency_ghz, asked_by="source.frequency_ghz", among=f"in {path}")
        tables = [tables[index]]
    if len(tables) > 1:
        raise InputError(
            f"{path} holds {len(tables)} sets and does not say their frequencies. Export one alone."
        )
    (table,) = tables
    if table.theta_deg.size > _limits.BEAM_SAMPLES or np.abs(table.theta_deg).max() >= 90:
        raise InputError(
            f"{path} has more than {_limits.BEAM_SAMPLES:,} samples, or reaches behind the dish. Export a smaller grid."
        )
    parts = [project(table.ludwig[0], table.ludwig[1], polarization) for polarization in ORTHOGONAL]
    # A grid in theta and phi holds boresight, and the end of each ring, more than once.
    directions = np.array(cosines(np.radians(table.theta_deg), np.radians(table.phi_deg)))
    kept = np.sort(np.unique(directions.round(12) + 0.0, axis=1, return_index=True)[1])
    values = max(parts, key=lambda part: float(np.linalg.norm(part)))[None, kept]
    return Scan({"u": directions[0, kept], "v": directions[1, kept]}, np.array([frequency_ghz * 1e9]), values)


def positions_of(read: SampleRows, reading: Reading) -> dict[str, Real]:
    if "u" in read.numbers:
        u, v = read.numbers["u"], read.numbers["v"]
        with_unit = any(read.columns[role].unit in ANGLE_RAD for role in "uv")
        rule = "u and v are direction cosines, without unit and inside the unit circle"
        _require(read, (np.hypot(u, v) < 1) & (not with_unit), rule)
        return {"u": u, "v": v}
    azimuth, elevation = (
        read.numbers[role] * unit_factor(read.header, read.columns[role], ANGLE_RAD, reading)
        for role in ("az", "el")
    )
    if not reading.missing:
        _require(read, np.abs(elevation) <= np.pi, "the elevation is more than half a turn")
    return {"azimuth_rad": azimuth, "elevation_rad": elevation}


def source_positions(read: SampleRows, reading: Reading) -> dict[str, Real]:
    """Return where a moving source stood for each row; nothing if the file does not say."""
    roles = [role for role in ("source_az", "source_el") if role in read.numbers]
    if not roles:
        return {}
    if len(roles) == 1:
        raise InputError(
            f"{read.header.place} has only one of the source's two angles. Give both source_az_deg and source_el_deg."
        )
    azimuth, elevation = (
        read.numbers[role] * unit_factor(read.header, read.columns[role], ANGLE_RAD, reading)
        for role in roles
    )
    if not reading.missing:
        _require(read, np.abs(elevation) <= np.pi / 2, "the source's elevation is more than a quarter turn")
    return {"source_azimuth_rad": azimuth, "source_elevation_rad": elevation}


def _returns(read: SampleRows) -> Mask:
    flags, heading = read.numbers["calibration"], read.columns["calibration"].heading
    rule = f"{quoted(heading)} must be 1 on a return to the source and 0 elsewhere"
    _require(read, np.isin(flags, (0, 1)), rule)
    return np.asarray(flags == 1)


def _require(read: SampleRows, good: Mask, rule: str) -> None:
    if not good.all():
        place = read.header.row(read.lines[good.argmin()])
        raise InputError(f"{read.header.path}, {place}: {rule}. Correct the row or the heading.")
