"""A planar scan in one file, of any format that the reader of samples takes."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._core.units import LENGTH_M
from apertura.campaigns._formats.frequencies import frequency_need, table_frequencies
from apertura.campaigns._formats.geometry import Geometry
from apertura.campaigns._formats.parameters import is_parameter
from apertura.campaigns._formats.quantities import unit_factor
from apertura.campaigns._formats.rows import Origin
from apertura.campaigns._formats.samples import SampleFile, SampleRows, open_samples
from apertura.campaigns._formats.text import folded
from apertura.campaigns._kinds.planar.load.axes import Placed, place
from apertura.campaigns._kinds.planar.load.rows import PlanarRows
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.engine._base import Complex

_COMPONENTS = ("ex_", "ey_", "ez_")
PLANE = Geometry(
    planes=(("x", "y"), ("x", "z"), ("y", "z")),
    grid_axes=("x", "y"),
    others=("z",),
    signals=("", *_COMPONENTS),
    most_rows=_limits.SAMPLES,
    grid_unit="m",
    step_key="step_mm",
    step_example="[5.0, 5.0]",
    coordinates="columns for x and y",
    coordinate_headings=("x_mm", "y_mm"),
    other_kind=(
        r"(?=.*\b(az|azimuth)\b)(?=.*\b(el|elevation)\b)",
        'has azimuth and elevation, as a dish\'s beam map has. Use it as import.beam, with kind = "reflector".',
    ),
    if_levels="Levels on one plane do not give a pattern. They need two planes or more, as lists in import.x and "
    "scan.distance_mm.",
)
LEVELS = replace(PLANE, takes_levels=True, bare_is_linear=True)


def open_scan(path: Path, settings: PlanarImport, reading: Reading) -> SampleFile:
    geometry = LEVELS if settings.planes > 1 else PLANE
    return open_samples(path, settings.layout, geometry, reading, partial(is_parameter, settings.parameter))


def read_table(path: Path, key: str, settings: PlanarImport, reading: Reading) -> PlanarRows | None:
    """`key` is the manifest's: "x" or "y" for one orientation, "field" for both. None if more keys are needed."""
    file = open_scan(path, settings, reading)
    if not file.is_understood:
        if not (settings.frequency_ghz or file.may_state_frequency):
            reading.need(frequency_need(path))
        return None
    read = _read(file, key, settings, reading)
    metres = {
        axis: read.numbers[axis] * _metres(read, axis, settings, reading)
        for axis in "xyz"
        if axis in read.numbers
    }
    components = {prefix[1]: values for prefix, values in read.values.items() if prefix}
    frequency_hz = table_frequencies(read, settings.frequency_ghz, reading)
    placed = place(path, Placed(metres, components), settings, reading)
    values = {name: _signal(read, placed, name, key, settings) for name in ("xy" if key == "field" else key)}
    origin = Origin(str(path), lambda row: read.header.row(read.lines[row]))
    has_all = len(placed.components) == 3
    unused = {name: field for name, field in placed.components.items() if has_all and name not in values}
    return PlanarRows(origin, placed.positions, frequency_hz, values, unused, placed.is_assumed)


def _read(file: SampleFile, key: str, settings: PlanarImport, reading: Reading) -> SampleRows:
    """Every component is read, since they show which way the plane faces. One that is not used may be unreadable."""
    present = [prefix for prefix in _COMPONENTS if prefix in file.signals]
    own = [prefix for prefix in present if prefix[1] in ("xy" if key == "field" else key)]
    plain = [""] if "" in file.signals and key != "field" and not own else []
    if not plain and present != own:
        attempt = Reading(reading.progress)
        try:
            read = file.read(present, attempt)
        except InputError:
            if settings.axes or not own:
                raise
        else:
            if settings.axes or not own or not attempt.needs:
                reading.warnings += attempt.warnings
                reading.needs |= attempt.needs
                return read
    return file.read(own or plain, reading)


def _signal(read: SampleRows, placed: Placed, orientation: str, key: str, settings: PlanarImport) -> Complex:
    if orientation in placed.components:
        return placed.components[orientation]
    if "" in read.values:
        return read.values[""]
    header, name = read.header, f"E{orientation}"
    if settings.axes and (axis := settings.axes["xy".index(orientation)][1]) != orientation:
        raise InputError(
            f"{header.place} has no E{axis}, which import.axes makes the antenna's E{orientation}. Export all three "
            f'components, or name that one under [import.columns], as in e{axis}_re = "HEADING".',
            key="import.axes",
        )
    remedy = (
        "; or, for one component, use import.x or import.y" if key == "field" else f", or check import.{key}"
    )
    raise InputError(
        f"{header.place} has no pair of columns for {name} among {header.listed}. Name them under [import.columns], "
        f'as in e{orientation}_re = "HEADING"{remedy}.',
        key="import.columns",
    )


def _metres(read: SampleRows, axis: str, settings: PlanarImport, reading: Reading) -> float:
    header, column, stated = read.header, read.columns[axis], settings.length_unit
    all_have_units = all(read.columns[each].unit for each in "xyz" if each in read.columns)
    if stated and column.unit in LENGTH_M and column.unit != stated and all_have_units and column.index >= 0:
        raise InputError(
            f"{header.place}: column {quoted(column.heading)} is in {column.unit}, but import.length_unit "
            f'says "{stated}". Remove that key, or correct the heading.',
            key="import.length_unit",
        )
    if column.unit:
        return unit_factor(header, column, LENGTH_M, reading)
    if stated is None:
        reading.need(_length_unit_need(read, axis))
    return LENGTH_M[stated or "mm"]


def _length_unit_need(read: SampleRows, axis: str) -> Need:
    header, name, numbers = read.header, quoted(read.columns[axis].heading), read.numbers[axis]
    noted = set(re.findall(rf"\b{axis} ?[\[(]({'|'.join(LENGTH_M)})[\])]", folded("".join(header.notes))))
    suggested = noted.pop() if len(noted) == 1 else None
    return Need(
        "import.length_unit",
        f"{header.place}: the unit of column {name} cannot be told. State it in the manifest, as in "
        f'import.length_unit = "{suggested or "mm"}" (units: {", ".join(LENGTH_M)}).',
        f"Column {name} runs from {numbers.min():g} to {numbers.max():g}. In which unit?",
        f'"{suggested or "mm"}"',
        one_of("import.length_unit", list(LENGTH_M)),
        suggested,
    )
