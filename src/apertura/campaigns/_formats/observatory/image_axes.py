"""The world coordinates of a FITS image of a beam (Greisen and Calabretta 2002, papers I and II)."""

import math
import re
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import ARCSEC_RAD, FREQUENCY_HZ
from apertura.campaigns._formats.observatory.fits_units import Unit
from apertura.engine._base import Real

_DEGREE = math.pi / 180
_ANGLES = {"deg": _DEGREE, "rad": 1.0, "arcmin": 60 * ARCSEC_RAD, "arcsec": ARCSEC_RAD}
_PROJECTIONS = ("SIN", "TAN", "ARC", "STG", "ZEA", "CAR", "SFL", "GLS")
_CELESTIAL = re.compile(r"RA|DEC|HA|[GES]L(ON|AT)|(RA|DEC)[-_ ]?OFF.*")
_NOT_ON_THE_SKY = re.compile(r"FREQ.*|STOKES|COMPLEX|THETA|PHI|TIME")
_VERTICAL = re.compile(r"D?EL.*|ALT.*|.LAT|..LT|[VMY]")
_AZIMUTH = re.compile(r"AZ|AZIM(UTH)?|[AH]LON|AZLN")
_COSINES = ("U", "V", "L", "M")


@dataclass(frozen=True)
class SkyGrid:
    """Each pixel's x (along azimuth) and y (along elevation) in radians, in the order of the data.

    With a `centre_rad`, they are azimuth and elevation themselves. Otherwise they are offsets.
    """

    x: Real
    y: Real
    is_projected: bool
    centre_rad: tuple[float, float] | None


def sky_grid(unit: Unit) -> SkyGrid:
    """Return the coordinates along an image's first two axes."""
    (first, projection), (second, other) = _kind(unit, 1), _kind(unit, 2)
    if projection != other or (projection and any(_bends(unit, key) for key in unit.header)):
        raise InputError(
            f"{unit.path} has a projection that is not read. Regrid the image, with SIN for both axes."
        )
    scale = np.array([_radians(unit, axis, name, projection) for axis, name in ((1, first), (2, second))])
    plane = _plane(unit) * scale[:, None]
    centre = np.array([unit.number(f"CRVAL{axis}") or 0.0 for axis in (1, 2)]) * scale
    if _VERTICAL.fullmatch(first) and not _VERTICAL.fullmatch(second):
        plane, centre, first = plane[::-1], centre[::-1], second
    shifted = plane + centre[:, None]
    has_zero = bool((shifted.min(axis=1) <= 0).all() and (shifted.max(axis=1) >= 0).all())
    if not (has_zero or _AZIMUTH.fullmatch(first)):
        raise InputError(
            f"{unit.path}: the axes of {unit.name} do not pass through zero, so they are not offsets from the source. "
            "Correct CRVAL and CRPIX. If they are the dish's own angles, name them AZ and EL in CTYPE."
        )
    if not projection:
        x, y = shifted
    elif has_zero:
        x, y = _deprojected(unit, shifted, projection, 0.0)
    else:
        x, y = _deprojected(unit, plane, projection, float(centre[1]))
        x = x + centre[0]
    return SkyGrid(x, y, bool(projection), None if has_zero else (float(centre[0]), float(centre[1])))


def along(unit: Unit, axis: int) -> Real:
    """Return the coordinate of each plane along a further axis, counted from 1. A frequency is in Hz."""
    assert unit.image is not None
    pixels = np.arange(1, unit.image.shape[-axis] + 1) - (unit.number(f"CRPIX{axis}") or 0.0)
    step = unit.number(f"CD{axis}_{axis}") or unit.number(f"CDELT{axis}") or 1.0
    factor = FREQUENCY_HZ.get(unit.text(f"CUNIT{axis}").lower(), 1.0)
    return np.asarray(((unit.number(f"CRVAL{axis}") or 0.0) + step * pixels) * factor)


def _kind(unit: Unit, axis: int) -> tuple[str, str]:
    """Return an axis's name and its projection, as "AZ" and "SIN" of "AZ---SIN"."""
    text = unit.text(f"CTYPE{axis}").upper()
    is_coded = len(text) >= 8 and text[4] == "-" and text[5:] not in ("OFF", "OFFSET")
    name, code = (text[:4].rstrip("-"), text[5:]) if is_coded else (text, "")
    place = f"{unit.path}: axis {axis} of {unit.name} is {quoted(text)}"
    if _CELESTIAL.fullmatch(name):
        raise InputError(
            f"{place}, which is fixed to the sky, and the dish turns against the sky as it tracks. Grid the map in "
            "offsets of azimuth and elevation."
        )
    if _NOT_ON_THE_SKY.fullmatch(name):
        raise InputError(f"{place}. The first two axes of a beam's image must be offsets on the sky.")
    if code not in ("", "LIN", *_PROJECTIONS):
        raise InputError(
            f"{place}, whose projection is not read. Regrid it as one of {', '.join(_PROJECTIONS)}."
        )
    return name, "" if code == "LIN" else code


def _bends(unit: Unit, key: str) -> bool:
    """Whether a card slants or turns the projection."""
    if key == "LONPOLE":
        return unit.number(key) not in (0, 180)
    return bool(re.fullmatch(r"PV[12]_\d+", key) and unit.number(key))


def _radians(unit: Unit, axis: int, name: str, projection: str) -> float:
    stated = unit.text(f"CUNIT{axis}").lower()
    for known, factor in _ANGLES.items():
        if stated.startswith(known):
            return factor
    if stated not in ("", "1"):
        raise InputError(
            f"{unit.path}: axis {axis} of {unit.name} is in {quoted(stated)}, and a beam's axes are angles. Name the "
            "image of the beam, and not one of the aperture or the surface."
        )
    if projection:
        return _DEGREE  # by the standard
    if name in _COSINES:
        return 1.0
    raise InputError(
        f"{unit.path} does not state the unit of axis {axis}. Add CUNIT{axis} to the header of {unit.name}: "
        f"{', '.join(_ANGLES)}."
    )


def _plane(unit: Unit) -> Real:
    """Return [axis, pixel]: each pixel's distance from the reference point, in the header's units."""
    assert unit.image is not None

    def matrix(prefix: str, default: Real) -> Real | None:
        stated = [unit.number(f"{prefix}{i}_{j}") for i in (1, 2) for j in (1, 2)]
        filled = [
            usual if value is None else value for value, usual in zip(stated, default.flat, strict=True)
        ]
        return None if stated == [None] * 4 else np.array(filled, float).reshape(2, 2)

    def needed(key: str) -> Real:
        numbers = [unit.number(f"{key}{axis}") for axis in (1, 2)]
        if None in numbers:
            raise InputError(
                f"{unit.path} does not say where its pixels lie. Add {key}1 and {key}2 to the header of {unit.name}."
            )
        return np.array(numbers)

    steps: Real
    if (turn := matrix("PC", np.eye(2))) is not None:
        steps = needed("CDELT")[:, None] * turn
    elif (stated_steps := matrix("CD", np.zeros((2, 2)))) is not None:
        steps = stated_steps
    else:
        angle = math.radians(unit.number("CROTA2") or 0.0)
        cos, sin = math.cos(angle), math.sin(angle)
        steps = np.asarray(needed("CDELT") * [[cos, -sin], [sin, cos]], np.float64)
    if np.abs(steps).max() > 1e9 or not np.linalg.det(steps):
        raise InputError(
            f"{unit.path}: the steps of {unit.name} are zero or absurd. Correct CDELT1 and CDELT2."
        )
    rows, columns = np.indices(unit.image.shape[-2:]) + 1
    return np.asarray(steps @ (np.array([columns.ravel(), rows.ravel()]) - needed("CRPIX")[:, None]))


def _deprojected(unit: Unit, plane: Real, projection: str, latitude_rad: float) -> tuple[Real, Real]:
    """Return longitude and latitude, for a reference point at longitude 0 and this latitude."""
    from astropy.wcs import WCS

    world = np.full((2, 1), np.nan)
    if abs(latitude_rad) < math.pi / 2:
        system = WCS(naxis=2)
        system.wcs.ctype = [f"ALON-{projection}", f"ALAT-{projection}"]
        system.wcs.crval = [0.0, math.degrees(latitude_rad)]
        world = np.radians(system.wcs_pix2world(*np.degrees(plane), 1))
    if not np.isfinite(world).all():
        raise InputError(
            f"{unit.path}: the pixels of {unit.name} lie off the sky. Check CRVAL, CDELT and CUNIT."
        )
    return (world[0] + math.pi) % (2 * math.pi) - math.pi, world[1]
