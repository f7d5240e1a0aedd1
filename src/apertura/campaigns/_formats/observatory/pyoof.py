"""pyoof's FITS: a table of power for each focus position.

pyoof adds its phase as exp(+jk path) and transforms with exp(-jk(ux + vy)). That is the conjugate of apertura's field,
so the power is the same function of u and v, and DZ has the sign of dish.refocus_mm.
"""

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.observatory.beam_file import (
    BeamFile,
    Choice,
    FileMap,
    channels_near,
    check_size,
    damaged,
    note_left_out,
)
from apertura.campaigns._formats.observatory.fits_units import Unit
from apertura.engine._base import wavelength

_COLUMNS = (("U", "V", "BEAM"), ("DX", "DY", "FNU"))  # pyoof's own, and those that it reads from Effelsberg
_MAPS = 3
_SAME_FREQUENCY = 1e-3
_SAME_WAVELENGTH = 0.01  # WAVEL is often rounded
_WIDEST_RAD = 0.5


def is_pyoof(units: list[Unit]) -> bool:
    return any(map(_column_names, units))


def read_pyoof(units: list[Unit], choice: Choice, reading: Reading) -> BeamFile:
    """Return the three maps, in the order of rising focus position."""
    top, tables = units[0], [unit for unit in units if _column_names(unit)]
    path = top.path
    if len(tables) != _MAPS:
        raise InputError(
            f"{path} has {counted(len(tables), 'table')} of power, and pyoof's files have {_MAPS}. Copy it again if "
            "it was cut off. Otherwise save each map as CSV, with the headings u, v and power."
        )
    maps = sorted((_map(table, reading) for table in tables), key=lambda one: one.shift_m or 0.0)
    hertz, wavelength_m = top.number("FREQ"), top.number("WAVEL")
    if hertz is not None:
        channels_near(path, np.array([hertz]), choice, _SAME_FREQUENCY)
        if wavelength_m is not None and abs(wavelength_m / wavelength(hertz) - 1) > _SAME_WAVELENGTH:
            raise InputError(
                f"{path} contradicts itself: FREQ is {hertz:g} Hz, and WAVEL is {wavelength_m:g} m. Correct its header."
            )
    # pyoof's simulator writes an elevation of 0, which states nothing.
    return BeamFile(
        path, maps, "pyoof", hertz, top.number("MEANEL") or None, notes=["pyoof's maps of power."]
    )


def _column_names(unit: Unit) -> tuple[str, str, str] | None:
    return next((names for names in _COLUMNS if set(names) <= set(unit.columns)), None)


def _map(table: Unit, reading: Reading) -> FileMap:
    path, shift_m, names = table.path, table.number("DZ"), _column_names(table)
    assert names
    if shift_m is None:
        raise InputError(
            f"{path}: {table.name} does not state its focus position. Add DZ, in m, to its header."
        )
    check_size(path, table.columns[names[0]].size)
    with np.errstate(invalid="ignore"):
        u, v, power = (table.columns[name].astype(float).ravel() for name in names)
    if not u.size == v.size == power.size:
        raise damaged(path, f"the columns of {table.name} differ in length")
    good = np.isfinite(u) & np.isfinite(v) & np.isfinite(power)
    note_left_out(path, good, f"blank in {table.name}", reading)
    for number in range(1, len(table.header)):
        unit = table.text(f"TUNIT{number}")
        if table.text(f"TTYPE{number}").upper() in names[:2] and unit and not unit.lower().startswith("rad"):
            raise InputError(
                f"{path}: the offsets of {table.name} are not in radians, as pyoof's are. Convert them."
            )
    if (reach := np.abs([u[good], v[good]]).max()) > _WIDEST_RAD:
        raise InputError(f"{path}: the offsets of {table.name} reach {reach:.3g}. They must be in radians.")
    return FileMap(u[good], v[good], power[good].astype(complex), "power", shift_m)
