"""The aperture result: the scan carried back to a plane, and how it is drawn and exported."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._kind import Computed
from apertura.campaigns._planar.conditioning.field import nearfield_arrays
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.conditioning.quality import has_size
from apertura.campaigns._planar.views import pages, stored
from apertura.campaigns._progress import Progress, tracked
from apertura.campaigns._result import Result
from apertura.campaigns._units import mm
from apertura.campaigns._views import MapView, Page, Selection, Sheet
from apertura.engine._base import wavelength
from apertura.engine.planar._projection import project_plane

_FARTHEST_SIZES = 1.0  # beyond this, the padded transform wraps around


def compute_aperture(scan: Prepared, progress: Progress) -> Computed:
    near, manifest, probes = scan.near, scan.manifest, scan.probes
    assert manifest.analysis.aperture
    plane_m, antenna = manifest.analysis.aperture.plane_mm / 1e3, manifest.antenna
    if plane_m - near.distance_m > _FARTHEST_SIZES * max(near.size_m):
        raise InputError(
            f"analysis.aperture.plane_mm lies more than the scan's size, {mm(max(near.size_m))}, beyond the scan. "
            "Give a plane nearer the antenna."
        )
    fineness = 2 if 4 * near.ex.size <= _limits.RESULT_VALUES else 1
    x_m, y_m = (np.linspace(a[0], a[-1], fineness * (a.size - 1) + 1) for a in (near.x_m, near.y_m))
    field = np.empty((2, near.frequency_hz.size, y_m.size, x_m.size), complex)
    for i in tracked(range(near.frequency_hz.size), "Aperture", progress):
        field[:, i] = project_plane(
            np.array([near.ex[i], near.ey[i]]),
            near.x_m,
            near.y_m,
            to_x_m=x_m,
            to_y_m=y_m,
            travel_m=plane_m - near.distance_m,
            frequency_hz=float(near.frequency_hz[i]),
            correction=probes.models[i].correction,
        )
    finest = max(
        wavelength(f) / (2 * max(np.sin(a), 0.01))
        for f, a in zip(near.frequency_hz, scan.valid_rad, strict=True)
    )
    summary = {
        "polarization": scan.polarization,
        "frequencies_hz": near.frequency_hz.tolist(),
        "plane_mm": plane_m * 1e3,
        "antenna_mm": [antenna.width_mm, antenna.height_mm] if has_size(antenna) else None,
        "notes": [f"Detail finer than {mm(finest)} is not resolved.", " ".join(probes.notes)],
    }
    return Computed(nearfield_arrays(replace(near, x_m=x_m, y_m=y_m, ex=field[0], ey=field[1])), summary, [])


def page(result: Result, selection: Selection) -> Page:
    plain, size = pages.nearfield(result, selection), result.summary["antenna_mm"]
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
    outlines = [(corners[0] * size[0], corners[1] * size[1])] if size else []
    return Page(
        plain.title.replace("Near field", f"Field on z = {result.summary['plane_mm']:g} mm"),
        [replace(view, outlines=outlines) for view in plain.views if isinstance(view, MapView)],
        plain.notes,
    )


def sheet(result: Result, selection: Selection) -> Sheet:
    indices, x, y = stored.selected(result, selection), result.read("x").round(12), result.read("y").round(12)

    def block(number: int) -> list[ArrayLike]:
        ex, ey = (result.read(name, indices[number]) for name in ("ex", "ey"))
        return [
            result.summary["frequencies_hz"][indices[number]],
            x,
            y[:, None],
            ex.real,
            ex.imag,
            ey.real,
            ey.imag,
        ]

    comments = [f"The field on z = {result.summary['plane_mm']:g} mm.", *result.summary["notes"]]
    return Sheet(
        ["frequency_hz", "x_m", "y_m", "ex_re", "ex_im", "ey_re", "ey_im"], len(indices), block, comments
    )
