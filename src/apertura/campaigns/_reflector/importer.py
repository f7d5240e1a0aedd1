"""Beam maps in tables or GRASP grids, as raw samples."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.columns import Column, recognise
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.quantities import (
    complex_values,
    lacking,
    named_columns,
    only_column,
    unit_factor,
    value_roles,
)
from apertura.campaigns._formats.table import Header, find_header, read_columns
from apertura.campaigns._progress import Progress
from apertura.campaigns._reflector.manifest import VOCABULARY, ReflectorManifest
from apertura.campaigns._reflector.simulation import simulate
from apertura.campaigns._samples import Samples, Scan
from apertura.campaigns._units import ANGLE_RAD, TIME_S, frequency_index
from apertura.engine._base import Index, Mask, Real
from apertura.engine.patterns._directions import cosines
from apertura.engine.patterns._polarization import ORTHOGONAL, project

_DIRECTIONS = [("az", "el"), ("u", "v")]


def read_samples(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    if manifest.simulation:
        return simulate(manifest, paths, progress)
    warnings: list[str] = []
    return Samples({key: _read(path, manifest, warnings, progress) for key, path in paths.items()}, warnings)


def _direction_roles(roles: set[str]) -> tuple[str, str] | None:
    return next((pair for pair in _DIRECTIONS if roles.issuperset(pair)), None)


def _read(path: Path, manifest: ReflectorManifest, warnings: list[str], progress: Progress) -> Scan:
    settings = manifest.source_files
    assert settings
    if path.suffix.lower() == ".grd":
        scan = _from_grasp(path, manifest.source.frequency_ghz)
        return replace(scan, values=scan.values.conj()) if settings.conjugate else scan

    def is_complete(headings: list[str]) -> bool:
        roles = {column.role for column in recognise(headings, VOCABULARY, settings.columns)}
        return bool(_direction_roles(roles) and value_roles(roles))

    header = find_header(path, is_complete)
    named = named_columns(header, VOCABULARY, settings.columns)
    roles = {column.role for column in named}
    direction, value = _direction_roles(roles), value_roles(roles)
    if not direction:
        raise lacking(
            header, "azimuth and elevation, or u and v,", 'az_deg = "HEADING" and el_deg = "HEADING"'
        )
    if not value:
        example = 're = "HEADING" and im = "HEADING", or amplitude_db and phase_deg'
        raise lacking(header, "real and imaginary part, or amplitude and phase,", example)
    used = [*value, *direction, *sorted(roles & {"time", "calibration"})]
    columns = {role: only_column(header, named, role) for role in used}
    numbers, lines = read_columns(header, [c.index for c in columns.values()], progress, _limits.BEAM_SAMPLES)
    read = dict(zip(used, numbers.T, strict=True))
    values = complex_values(header, (columns[value[0]], columns[value[1]]), numbers[:, :2], lines, warnings)
    return Scan(
        positions=_positions(header, [columns[role] for role in direction], numbers[:, 2:4], lines),
        frequency_hz=np.array([manifest.source.frequency_ghz * 1e9]),
        values=(values.conj() if settings.conjugate else values)[None],
        # Drift needs only the times' proportions, so a column with no unit may pass as seconds.
        time_s=read["time"] * TIME_S.get(columns["time"].unit or "s", 1.0) if "time" in read else None,
        calibration=_returns(header, columns["calibration"], read["calibration"], lines)
        if "calibration" in read
        else None,
    )


def _from_grasp(path: Path, frequency_ghz: float) -> Scan:
    """The set at the source's frequency, in its strongest polarisation."""
    tables = read_patterns(path, None)
    if tables[0].frequency_hz:
        known_hz = np.array([table.frequency_hz for table in tables])
        tables = [
            tables[
                frequency_index(known_hz, frequency_ghz, asked_by="source.frequency_ghz", among=f"in {path}")
            ]
        ]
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


def _positions(header: Header, columns: list[Column], numbers: Real, lines: Index) -> dict[str, Real]:
    first, second = numbers.T
    if columns[0].role == "u":
        with_unit = any(column.unit in ANGLE_RAD for column in columns)
        rule = "u and v are direction cosines, without unit and inside the unit circle"
        _require(header, (np.hypot(first, second) < 1) & (not with_unit), lines, rule)
        return {"u": first, "v": second}
    azimuth, elevation = (
        n * unit_factor(header, c, ANGLE_RAD, "deg") for c, n in zip(columns, numbers.T, strict=True)
    )
    _require(header, np.abs(elevation) <= np.pi, lines, "the elevation is more than half a turn")
    return {"azimuth_rad": azimuth, "elevation_rad": elevation}


def _returns(header: Header, column: Column, flags: Real, lines: Index) -> Mask:
    rule = f"{quoted(column.heading)} must be 1 on a return to the source and 0 elsewhere"
    _require(header, np.isin(flags, (0, 1)), lines, rule)
    return np.asarray(flags == 1)


def _require(header: Header, good: Mask, lines: Index, rule: str) -> None:
    if not good.all():
        raise InputError(
            f"{header.path}, line {lines[good.argmin()]}: {rule}. Correct the row or the heading."
        )
