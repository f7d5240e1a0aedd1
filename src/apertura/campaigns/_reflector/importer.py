"""Beam maps in tables, as raw samples."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.columns import Column, recognise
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
from apertura.campaigns._samples import Samples, Scan
from apertura.campaigns._units import ANGLE_RAD, TIME_S
from apertura.engine._base import Index, Mask, Real

_DIRECTIONS = [("az", "el"), ("u", "v")]


def read_beam_maps(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    warnings: list[str] = []
    return Samples({key: _read(path, manifest, warnings, progress) for key, path in paths.items()}, warnings)


def _direction_roles(roles: set[str]) -> tuple[str, str] | None:
    return next((pair for pair in _DIRECTIONS if roles.issuperset(pair)), None)


def _read(path: Path, manifest: ReflectorManifest, warnings: list[str], progress: Progress) -> Scan:
    settings = manifest.source_files
    assert settings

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
