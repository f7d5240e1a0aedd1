"""import.offsets: from the axes of a FITS file to the source's direction as the dish sees it."""

import math

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._formats.observatory.beam_file import BeamFile, FileMap
from apertura.engine._base import Real
from apertura.engine.reflector._geometry import seen_from_dish

_MEANINGS = {
    "dish": "the dish's offset from the source, on the sky",
    "mount": "the dish's azimuth and elevation minus the source's",
    "source": "the source's offset from the dish's axis, on the sky",
    "uv": "the direction cosines u and v",
}
NEED_ELEVATION = ("dish", "mount")
_NOTICED_STEPS = 0.1


def offsets_need(file: BeamFile) -> Need | None:
    """Return the question of what the file's axes are, unless the file settles it."""
    if file.axes in ("uv", "angles"):
        return None
    listed = "; ".join(f'"{name}" for {meaning}' for name, meaning in _MEANINGS.items())
    problem = (
        f"{file.path} does not say whose offsets its axes are, and a wrong guess would mirror the surface or turn it "
        f"round. Set import.offsets: {listed}."
    )
    if file.axes == "pyoof":
        problem = (
            f"The surface has pyoof's x and y, since {file.path.name} does not say how its axes lie on the sky. On a "
            'real dish it may be mirrored. Set import.offsets: "uv" keeps these axes, and "dish" takes them as the '
            "dish's offsets from the source."
        )
    question = f"What are the axes of {file.path.name}? Answer {listed}."
    choices = one_of("import.offsets", list(_MEANINGS))
    return Need("import.offsets", problem, question, '"dish"', choices, required=file.axes != "pyoof")


def directions(
    file: BeamFile, one: FileMap, offsets: str | None, elevation_deg: float | None, reading: Reading
) -> dict[str, Real]:
    """Return the positions of a map's samples, as a scan holds them."""
    x, y = one.x, one.y
    if file.axes == "uv":
        return {"u": x, "v": y}
    if file.axes == "angles":
        if offsets:
            raise InputError(
                f"{file.path} has the dish's own azimuth and elevation. Remove import.offsets.",
                key="import.offsets",
            )
        return {"azimuth_rad": x, "elevation_rad": y}
    if offsets in NEED_ELEVATION:
        if elevation_deg is None or not abs(elevation_deg) < 90:
            raise InputError(
                f'import.offsets = "{offsets}" needs the elevation at which {file.path} was measured, below 90 deg. '
                "Give source.elevation_deg.",
                key="import.offsets",
            )
        source_rad = math.radians(elevation_deg)
        u, v, w = seen_from_dish(*_pointing(file, one, offsets, source_rad, reading), (0.0, source_rad))
        is_in_front = bool(w.min() > 0)
    else:
        u, v = (np.cos(y) * np.sin(x), np.sin(y)) if file.is_projected else (x, y)
        # Seen from the front, x runs against the azimuth.
        u, is_in_front = -u if offsets == "source" else u, True
    if not (is_in_front and np.hypot(u, v).max() < 0.99 and np.abs(y).max() < 1):
        raise InputError(
            f"{file.path} reaches behind the dish. Check the units of its axes, and import.offsets.",
            key="import.offsets",
        )
    return {"u": u, "v": v}


def _pointing(
    file: BeamFile, one: FileMap, offsets: str, source_rad: float, reading: Reading
) -> tuple[Real, Real]:
    """Return the dish's azimuth, counted from the source's, and its elevation."""
    x, y = one.x, one.y
    if file.is_projected:
        if offsets == "mount":
            raise InputError(
                f'{file.path} has a projection, so its offsets are on the sky, but import.offsets is "mount". '
                "Correct the one that is wrong.",
                key="import.offsets",
            )
        ahead, up = np.cos(y) * np.cos(x), np.sin(y)
        cos, sin = math.cos(source_rad), math.sin(source_rad)
        return np.arctan2(np.cos(y) * np.sin(x), ahead * cos - up * sin), np.arcsin(ahead * sin + up * cos)
    if offsets == "mount":
        return x, source_rad + y
    # Other ways to lay a flat grid on the sky put the corners about this far from here.
    doubt, step = np.abs(x * y).max() * abs(math.tan(source_rad)), math.sqrt(np.ptp(x) * np.ptp(y) / x.size)
    warning = (
        f"{file.path.name} names no projection, so its rows are taken to be at constant elevation, with the azimuth "
        "offset times the cosine of that elevation along them. Another projection would move the corners by about "
        f"{doubt / max(step, 1e-12):.1f} steps. If it has one, name it in CTYPE, as in AZ---SIN."
    )
    if doubt > _NOTICED_STEPS * step and file.axes == "offsets":
        reading.warnings.append(warning)
    return x / np.cos(source_rad + y), source_rad + y
