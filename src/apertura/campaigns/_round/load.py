"""The files of a round scan, as raw samples."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ANGLE_RAD, LENGTH_M, TIME_S, band, same_frequencies
from apertura.campaigns._formats.folder import read_sweeps
from apertura.campaigns._formats.frequencies import check_stated_frequency, frequency_need, table_frequencies
from apertura.campaigns._formats.geometry import Geometry
from apertura.campaigns._formats.parameters import is_parameter
from apertura.campaigns._formats.quantities import unit_factor
from apertura.campaigns._formats.rows import Cells, Origin, Rows, assemble, check_values
from apertura.campaigns._formats.samples import SampleFile, SampleRows, open_samples
from apertura.campaigns._formats.touchstone import SUFFIX
from apertura.campaigns._round.angles import refuse_other_unit, refuse_theta_from_horizon
from apertura.campaigns._round.coordinates import AZIMUTH, THETA, Coordinate
from apertura.campaigns._round.cut_table import SECOND_COORDINATES, check_cut, with_turn_closed
from apertura.campaigns._round.field import without_phase
from apertura.campaigns._round.keys import RoundImport, RoundManifest
from apertura.campaigns._round.named_files import placed
from apertura.engine._base import Index, Real

_TIME, _RETURN = "time_s", "is_return"


def read_scans(
    coordinates: Sequence[Coordinate], manifest: RoundManifest, paths: Mapping[str, Path], progress: Progress
) -> Samples:
    settings, reading = manifest.source_files, Reading(progress)
    assert settings
    files = {key: read_rows(coordinates, path, key, settings, reading) for key, path in paths.items()}
    reading.refuse_if_incomplete()
    scans = {key: _scan(coordinates, rows, key, settings) for key, rows in files.items() if rows}
    for key, scan in scans.items():
        check_stated_frequency(paths[key], scan.frequency_hz, settings.frequency_ghz)
    if len(scans) == 2:
        _check_pair(scans, paths)
    # One orientation may read nothing at all, as of an ideal dipole. A cut needs no phase, so no warning is kept.
    check_values(next(iter(paths.values())), scans, [])
    if len(coordinates) > 1 and (levels := without_phase(scans)):
        raise InputError(
            f"{paths[levels[0]]} has no phase: every value is real and positive. Levels alone cannot be transformed "
            "to a far field. Export amplitude and phase."
        )
    if THETA in coordinates and len(scans) == 2:
        refuse_theta_from_horizon(scans, next(iter(paths.values())))
    return Samples(scans, list(dict.fromkeys(reading.warnings)))


def open_table(
    coordinates: Sequence[Coordinate], path: Path, settings: RoundImport, reading: Reading
) -> SampleFile:
    roles, headings = [each.role for each in coordinates], [each.heading for each in coordinates]
    geometry = Geometry(
        planes=((roles[0], roles[-1]),),
        grid_axes=(roles[0], roles[-1]),
        others=("time", "calibration", *(SECOND_COORDINATES if len(roles) == 1 else ())),
        signals=("",),
        most_rows=limits.SAMPLES,
        grid_unit=None,
        step_key="",
        step_example="",
        coordinates=f"columns for {' and '.join(roles)}",
        coordinate_headings=(headings[0], headings[-1] if len(headings) > 1 else "frequency_ghz"),
        other_kind=(r"(?=.*\bx\b)(?=.*\b[yz]\b)", 'has x and y, as a planar scan has. Use kind = "planar".'),
        takes_levels=len(roles) == 1,
    )
    return open_samples(path, settings.layout, geometry, reading, partial(is_parameter, settings.parameter))


def read_rows(
    coordinates: Sequence[Coordinate], path: Path, key: str, settings: RoundImport, reading: Reading
) -> Rows | None:
    """Return a file's or a folder's rows. They are valid only if `reading` lists no missing key afterwards."""
    if SUFFIX.search(path.name) and not path.is_dir():
        raise InputError(
            f"{path} is one point of a scan. Point import.{key} at its folder.", key=f"import.{key}"
        )
    if path.is_dir():
        return _from_folder(coordinates, path, key, settings, reading)
    file = open_table(coordinates, path, settings, reading)
    if not file.is_understood:
        _refuse_elevation(file)
        if any(need.startswith("import.grid") for need in reading.needs):
            _refuse_lacking_coordinate(coordinates, file)
        if not (settings.frequency_ghz or file.may_state_frequency):
            reading.need(frequency_need(path))
        return None
    read = file.read([""], reading)
    if len(coordinates) == 1:
        check_cut(file, read, reading)
    positions = {each.stored: _positions(each, read, reading) for each in coordinates}
    if "calibration" in read.numbers:
        positions |= _returns(read)
    origin = Origin(str(path), lambda row: read.header.row(read.lines[row]))
    frequency_hz = table_frequencies(read, settings.frequency_ghz, reading)
    if list(positions) == [AZIMUTH.stored]:
        positions[AZIMUTH.stored] = with_turn_closed(positions[AZIMUTH.stored], frequency_hz)
    return Rows(origin, positions, frequency_hz, {key: read.values[""]})


def _refuse_lacking_coordinate(coordinates: Sequence[Coordinate], file: SampleFile) -> None:
    lacking = [each.heading for each in coordinates if each.role not in file.roles]
    one_cut = ' A single cut is kind = "turntable".' if len(lacking) < len(coordinates) else ""
    raise InputError(
        f"{file.header.place} has no column {' or '.join(lacking)} among {file.header.listed}. Add it, or name it "
        f'under [import.columns], as in {lacking[0]} = "HEADING".{one_cut}',
        key="import.columns",
    )


def _refuse_elevation(file: SampleFile) -> None:
    is_elevation = re.search(r'"el(evation)?[\W_]', file.header.listed.lower())
    if is_elevation and "theta" in file.geometry.grid_axes and "theta" not in file.roles:
        raise InputError(
            f"{file.header.place} has an elevation, which counts from the horizon, and a sphere's theta counts from "
            'boresight. Convert the angles to theta_deg and phi_deg. A dish\'s beam map is kind = "reflector".'
        )


def _from_folder(
    coordinates: Sequence[Coordinate], folder: Path, key: str, settings: RoundImport, reading: Reading
) -> Rows:
    files, positions = placed(coordinates, folder, key, reading)
    frequency_hz, values = read_sweeps(folder, files, settings.parameter, reading)
    return Rows(
        Origin(str(folder), lambda row: files[row].name), positions, frequency_hz[None], {key: values}
    )


def _positions(coordinate: Coordinate, read: SampleRows, reading: Reading) -> Real:
    column, numbers = read.columns[coordinate.role], read.numbers[coordinate.role]
    if coordinate.is_angle:
        name = f"{read.header.place}: column {quoted(column.heading)}"
        refuse_other_unit(coordinate, name, column.unit, numbers)
    return numbers * unit_factor(read.header, column, ANGLE_RAD if coordinate.is_angle else LENGTH_M, reading)


def _returns(read: SampleRows) -> dict[str, Real]:
    """Return which rows are returns to a reference point, and each row's time. Without times, their order serves."""
    flags = read.numbers["calibration"]
    if not np.isin(flags, (0, 1)).all():
        raise InputError(
            f"{read.header.path}, {read.header.row(read.lines[np.isin(flags, (0, 1)).argmin()])}: "
            f"{quoted(read.columns['calibration'].heading)} must be 1 on a return to the reference point and 0 "
            "elsewhere. Correct the row or the heading."
        )
    if "time" not in read.numbers:
        return {_RETURN: flags, _TIME: np.arange(flags.size, dtype=float)}
    return {_RETURN: flags, _TIME: read.numbers["time"] * TIME_S.get(read.columns["time"].unit or "s", 1.0)}


def _scan(coordinates: Sequence[Coordinate], rows: Rows, key: str, settings: RoundImport) -> Scan:
    places = np.array([rows.positions[each.stored] for each in coordinates]).round(9) + 0.0
    _, first, cell = np.unique(
        np.vstack([places, _visit(rows)]), axis=1, return_index=True, return_inverse=True
    )

    def point(number: int) -> str:
        return ", ".join(each.at(at) for each, at in zip(coordinates, places[:, first[number]], strict=True))

    scan = assemble(rows, Cells(cell.ravel(), first.size, point))[key]
    positions = {each.stored: settings.sign(each.role) * scan.positions[each.stored] for each in coordinates}
    scan = replace(scan, values=scan.values.conj()) if settings.conjugate else scan
    is_return = scan.positions[_RETURN] == 1 if _RETURN in scan.positions else None
    return replace(scan, positions=positions, time_s=scan.positions.get(_TIME), calibration=is_return)


def _visit(rows: Rows) -> Index:
    """Return which return each row belongs to, counted from 1, and 0 for the scan's own points."""
    count = len(next(iter(rows.positions.values())))
    visit, returns = np.zeros(count, int), np.flatnonzero(rows.positions.get(_RETURN, np.zeros(count)))
    hertz = np.broadcast_to(rows.frequency_hz[:, 0], count)[returns]
    for each in np.unique(hertz):
        visit[returns[hertz == each]] = np.arange(1, (hertz == each).sum() + 1)
    return visit


def _check_pair(scans: Mapping[str, Scan], paths: Mapping[str, Path]) -> None:
    (first, one), (second, other) = scans.items()
    if paths[first].samefile(paths[second]):
        raise InputError(
            f"import.{first} and import.{second} both name {paths[first]}. Give each orientation its own scan.",
            key=f"import.{first}",
        )
    if not same_frequencies(one.frequency_hz, other.frequency_hz):
        raise InputError(
            f"The two orientations have different frequencies: {paths[first]} has {band(one.frequency_hz)}, and "
            f"{paths[second]} has {band(other.frequency_hz)}. Scan both alike."
        )
