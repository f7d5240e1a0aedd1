"""FITS images of a beam: two parts of a complex value, or a level alone, as extensions or as planes of a cube."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import InputError, counted, quoted
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.samples import Level
from apertura.campaigns._core.units import SURELY_HZ
from apertura.campaigns._formats.columns import Column, understand, unit_named
from apertura.campaigns._formats.geometry import FileLayout
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.observatory.beam_file import (
    BeamFile,
    Choice,
    FileMap,
    channels_near,
    check_size,
    chosen,
    note_left_out,
)
from apertura.campaigns._formats.observatory.fits_units import Unit
from apertura.campaigns._formats.observatory.image_axes import SkyGrid, along, sky_grid
from apertura.campaigns._formats.quantities import complex_values, lone_levels, named_columns
from apertura.engine._base import Complex, Index, Real

_COPOLAR = {1: "I", -1: "RR", -2: "LL", -5: "XX", -6: "YY"}  # by their codes on a STOKES axis
_COMPLEX = {1: "real", 2: "imaginary", 3: "weight"}
_VALUES = (("re", "im"), ("amplitude", "phase"), ("power", "phase"), ("power",), ("amplitude",))
_SAME_FREQUENCY = 1e-3
_MOST_PLANES = 16
_DECIBEL_SPAN = 2, 200  # power that is scaled to a peak of 1 spans less, and no map in dB spans more


@dataclass(frozen=True)
class _Plane:
    unit: Unit
    name: str
    pixels: NDArray[Any]
    frequency_hz: float | None
    is_alone: bool  # in its unit, so that BUNIT is its own


def read_image(units: list[Unit], choice: Choice, layout: FileLayout, reading: Reading) -> BeamFile | None:
    """Return the map, or None if `reading` has been given the keys that are needed first."""
    top, path = units[0], units[0].path
    if top.text("ORIGIN").lower().startswith("astrohack"):
        raise InputError(
            f"{path} is an image made by astrohack, which has turned and regridded the map. Name the .holog.zarr "
            "that it was made from."
        )
    # An extension may leave its coordinates to the primary header.
    shared = {key: value for key, value in top.header.items() if key not in ("BUNIT", "BTYPE")}
    images = [
        replace(unit, header=shared | unit.header)
        for unit in units
        if unit.image is not None and unit.image.ndim > 1 and unit.image.size
    ]
    if not images:
        raise InputError(
            f"{path} holds no image, and none of pyoof's tables. Save the map as CSV, with a heading for each column."
        )
    found = [_planes(unit, choice, layout, reading) for unit in images]
    if not all(found):
        return None
    planes = [plane for some in found for plane in some]
    header = Header(path, 0, list(layout.header or (plane.name for plane in planes)), row_word="pixel")
    columns = _value_columns(header, planes, layout, reading)
    if columns is None:
        sky_grid(images[0])  # an image that is no beam is refused as that
        return None
    used = [planes[column.index] for column in columns]
    grid = _one_grid(used)
    with np.errstate(invalid="ignore"):
        numbers = np.column_stack([plane.pixels.astype(float).ravel() for plane in used])
    good = np.isfinite(numbers).all(axis=1)
    for plane in planes:
        if plane.name.lower() == "weight" and plane.pixels.size == good.size:
            good &= plane.pixels.ravel() > 0
    note_left_out(path, good, "blank", reading)
    values, level = _values(header, columns, numbers[good], np.flatnonzero(good) + 1, reading)
    first = used[0]
    return BeamFile(
        path,
        [FileMap(grid.x[good], grid.y[good], values, level)],
        "angles" if grid.centre_rad else "offsets",
        first.frequency_hz,
        first.unit.number("ELEVATIO") or first.unit.number("MEANEL") or None,
        grid.is_projected,
        grid.centre_rad,
        [f"A FITS image of {' and '.join(column.heading for column in columns)}."],
    )


def _planes(unit: Unit, choice: Choice, layout: FileLayout, reading: Reading) -> list[_Plane]:
    """Return an image's planes at the chosen frequency and polarisation, or none if that is still to be chosen."""
    cube, path = unit.image, unit.path
    assert cube is not None
    check_size(path, math.prod(cube.shape[-2:]))
    stated = (unit.number(key) for key in ("FREQ", "RESTFRQ", "RESTFREQ"))
    hertz = next((number for number in stated if number and number >= SURELY_HZ), None)
    channels_hz, names = None if hertz is None else np.array([hertz]), list[str]()
    picks, frequency_axis, has_stokes = [slice(None)] * cube.ndim, None, False
    for axis in range(3, cube.ndim + 1):
        kind = unit.text(f"CTYPE{axis}").upper()
        if kind in ("FREQ", "FREQUENCY"):
            channels_hz, frequency_axis = along(unit, axis), axis
        elif kind == "COMPLEX":
            names = [_COMPLEX.get(code, "") for code in along(unit, axis)]
        elif kind == "STOKES":
            options = {_COPOLAR[code]: i for i, code in enumerate(along(unit, axis)) if code in _COPOLAR}
            if not options:
                raise InputError(
                    f"{path} has no co-polar beam: none of {', '.join(_COPOLAR.values())}. Use another."
                )
            name = chosen(path, "polarization", choice.polarization, dict.fromkeys(options, ""), reading)
            if name is None:
                return []
            picks[-axis], has_stokes = slice(options[name], options[name] + 1), True
    if choice.polarization and not has_stokes:
        raise InputError(
            f"{path} has no STOKES axis, so there is nothing to choose. Remove import.polarization.",
            key="import.polarization",
        )
    if channels_hz is not None:
        near = channels_near(path, channels_hz, choice, _SAME_FREQUENCY)
        wanted_hz = choice.frequency_hz or channels_hz[near][0]
        index = int(np.abs(channels_hz - wanted_hz).argmin())
        hertz = float(channels_hz[index])
        if frequency_axis:
            picks[-frequency_axis] = slice(index, index + 1)
    stack = cube[tuple(picks)].reshape(-1, *cube.shape[-2:])
    if len(stack) > _MOST_PLANES:
        raise InputError(
            f"{path} has {len(stack):,} planes along an axis that is not FREQ. Save one map alone."
        )
    if len(stack) == 1 and not names:
        known = (text for text in (unit.name, unit.text("BTYPE")) if understand(text, layout.vocabulary))
        names = [next(known, unit.name)]
    elif len(names) != len(stack):
        names = [f"{unit.name} plane {number + 1}" for number in range(len(stack))]
    return [
        _Plane(unit, name, pixels, hertz, len(stack) == 1) for name, pixels in zip(names, stack, strict=True)
    ]


def _value_columns(
    header: Header, planes: list[_Plane], layout: FileLayout, reading: Reading
) -> list[Column] | None:
    """Return the one or two planes that hold the value, as the columns of a table."""
    path, count = header.path, counted(len(planes), "plane")
    listed = ", ".join(plane.name for plane in planes[:_MOST_PLANES])
    if len(header.headings) != len(planes):
        raise InputError(
            f"import.header has {counted(len(header.headings), 'name')}, but {path} has {count}: {listed}. Name each.",
            key="import.header",
        )
    columns = named_columns(header, layout.vocabulary, layout.columns)
    roles = [column.role for column in columns]
    wanted = next((some for some in _VALUES if all(roles.count(role) == 1 for role in some)), None)
    # Beside a level, a plane that is not understood may be the phase.
    others = [name for name in header.headings if name and name.lower() != "weight"]
    if wanted is None or (len(wanted) == 1 and len(others) > 1):
        example = (
            '["power"]'
            if len(planes) == 1
            else '["amplitude", "phase_deg"' + ', ""' * (len(planes) - 2) + "]"
        )
        names = "real, imaginary, amplitude, amplitude_db, phase_deg, phase_rad, power or power_db"
        problem = (
            f"{path} has {count} ({listed}), and it is not clear what they hold. Name each with {names}, as in "
            f'import.header = {example}; "" skips one.'
        )
        reading.need(Need("import.header", problem, f"What is in {listed}? Name each: {names}.", example))
        return None
    by_role = {column.role: column for column in columns}
    return [_with_unit(by_role[role], planes[by_role[role].index]) for role in wanted]


def _with_unit(column: Column, plane: _Plane) -> Column:
    stated = plane.unit.text("BUNIT") if plane.is_alone else ""
    unit = unit_named(stated) or ("linear" if stated and column.role in ("amplitude", "power") else None)
    if unit and column.unit and unit != column.unit:
        raise InputError(
            f"{plane.unit.path}: BUNIT of {plane.unit.name} is {unit}, but it is named as being in {column.unit}. "
            "Correct the header, or import.header or import.columns.",
            key="import.header",
        )
    return replace(column, unit=column.unit or unit)


def _one_grid(planes: list[_Plane]) -> SkyGrid:
    first, last = planes[0], planes[-1]
    if first.frequency_hz and last.frequency_hz and abs(first.frequency_hz / last.frequency_hz - 1) > 1e-6:
        raise InputError(
            f"{first.unit.path}: {first.name} and {last.name} state different frequencies. Correct one."
        )
    grid, other = sky_grid(first.unit), sky_grid(last.unit)
    if first.pixels.shape != last.pixels.shape or not np.allclose(
        [grid.x, grid.y], [other.x, other.y], 0, 1e-9
    ):
        raise InputError(
            f"{first.unit.path}: {first.name} and {last.name} have different axes. Save both on one grid."
        )
    return grid


def _values(
    header: Header, columns: list[Column], numbers: Real, pixels: Index, reading: Reading
) -> tuple[Complex, Level | None]:
    first = columns[0]
    if first.role == "power" and first.unit is None:
        _doubt_decibels(header, first, numbers[:, 0], reading)
    if len(columns) == 1:
        root = lone_levels(header, first, numbers[:, 0], pixels, reading, bare_is_linear=True)
        return (root * np.abs(root), "power") if first.role == "power" else (root, "amplitude")
    if first.role == "power":
        root = np.maximum(lone_levels(header, first, numbers[:, 0], pixels, reading).real, 0)
        first, numbers = replace(first, unit="linear"), np.column_stack([root, numbers[:, 1]])
    return complex_values(header, (first, columns[1]), numbers, pixels, reading), None


def _doubt_decibels(header: Header, column: Column, power: Real, reading: Reading) -> None:
    """Warn of power with no unit. Over a flat sky, the shape of a map does not show whether it is in dB."""
    if _DECIBEL_SPAN[0] < np.ptp(power) <= _DECIBEL_SPAN[1]:
        name = quoted(column.heading)
        reading.warnings.append(
            f"The image {name} of {header.path.name} has no BUNIT and is read as linear power, but its values, "
            f"{power.min():.3g} to {power.max():.3g}, may be levels in dB. If they are, the surface is wrong. Say "
            f"which under [import.columns]: power_db = {name}, or power_linear = {name}."
        )
