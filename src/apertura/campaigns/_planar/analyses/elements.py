"""The elements result: each element's excitation, and which ones are at fault."""

import math

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._kind import Computed
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.views import stored
from apertura.campaigns._progress import Progress, tracked
from apertura.campaigns._result import Result
from apertura.campaigns._store.groups import Array
from apertura.campaigns._units import ghz
from apertura.campaigns._views import MapView, Page, Selection, Sheet, TableView, View, cell
from apertura.engine._base import Complex, Real, decibels
from apertura.engine.patterns._directions import cosines_within
from apertura.engine.planar._elements import OVERSAMPLING, against_the_typical, fit_elements
from apertura.engine.planar._transform import PlanarTransform

# An undriven element still radiates what its neighbours couple into it, at about -10 dB.
_DEAD_DB, _WEAK_DB, _MISPHASED_DEG = -8.0, -3.0, 30.0
_SIGMAS, _LOOSE = 3.0, 0.1
_MOST_NAMED = 6
_BASIS = "Against the median element, for an array meant to be uniform and in phase."


def compute_elements(scan: Prepared, progress: Progress) -> Computed:
    near, probes, valid_rad = scan.near, scan.probes, scan.valid_rad
    grid = scan.manifest.antenna.array
    assert grid
    if grid.columns * grid.rows > _limits.ELEMENTS:
        raise InputError(
            f"antenna.array has more than {_limits.ELEMENTS:,} elements. Remove [analysis.elements]."
        )
    x_m = (np.arange(grid.columns) - (grid.columns - 1) / 2) * grid.pitch_x_mm / 1e3
    y_m = (np.arange(grid.rows) - (grid.rows - 1) / 2) * grid.pitch_y_mm / 1e3
    x, y = (axis.ravel() for axis in np.meshgrid(x_m, y_m))
    transform, shape = PlanarTransform(near.x_m, near.y_m, near.distance_m), (-1, y_m.size, x_m.size)
    weights, sigma = (
        np.empty((near.frequency_hz.size, x.size), complex),
        np.empty((near.frequency_hz.size, x.size)),
    )
    for i in tracked(range(near.frequency_hz.size), "Elements", progress):
        hertz = float(near.frequency_hz[i])
        _refuse_misfit(cosines_within(math.sin(valid_rad[i]), near.resolution(hertz))[0].size, x.size, hertz)
        found, error = fit_elements(
            transform.pattern(near.ex[i], near.ey[i], hertz, probes.models[i].correction),
            scan.polarization,
            x_m=x,
            y_m=y,
            cos_power=grid.element_cos_power,
            frequency_hz=hertz,
            valid_angle_rad=float(valid_rad[i]),
            resolution=near.resolution(hertz),
        )
        typical = against_the_typical(found)
        weights[i], sigma[i] = found / typical, error / abs(typical)
    on_array = ("frequency", "y", "x")
    arrays = {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "x": Array(x_m, ("x",), "m"),
        "y": Array(y_m, ("y",), "m"),
        "excitation": Array(weights.reshape(shape), on_array, "1"),
        "sigma": Array(sigma.reshape(shape), on_array, "1"),
    }
    faults = [_faults(*pair) for pair in zip(weights.reshape(shape), sigma.reshape(shape), strict=True)]
    loose = (
        f"The excitations are uncertain by up to {sigma.max():.0%}, so faults may be missed. Check antenna.array "
        "and scan.centre_mm, or scan a larger plane."
    )
    summary = {"faults": faults, "notes": [_BASIS, " ".join(probes.notes)]}
    return Computed(arrays, summary, [loose] * bool(sigma.max() > _LOOSE))


def verdict(result: Result, index: int) -> str:
    faults = result.summary["faults"][index]
    named = [f"row {f['row']} column {f['column']} {f['fault']}" for f in faults[:_MOST_NAMED]]
    more = [f"{len(faults) - _MOST_NAMED} more"] * (len(faults) > _MOST_NAMED)
    return f"Against a uniform array: {'; '.join(named + more) or 'no fault found'}."


def page(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    weights, sigma = result.read("excitation", index), result.read("sigma", index)
    x_mm, y_mm, level, phase = (
        result.read("x") * 1e3,
        result.read("y") * 1e3,
        decibels(weights),
        np.angle(weights, True),
    )
    faults = {(f["row"] - 1, f["column"] - 1): f["fault"].split()[0] for f in result.summary["faults"][index]}
    order = sorted(np.ndindex(weights.shape), key=lambda at: at not in faults)
    rows = [
        [
            *(str(n + 1) for n in at),
            cell(float(level[at]), 1),
            cell(float(phase[at]), 0),
            f"{sigma[at]:.0%}",
            faults.get(at, ""),
        ]
        for at in order
    ]
    places = np.array([[x_mm[column], y_mm[row]] for row, column in order])
    views: list[View] = [TableView(["row", "col", "dB", "deg", "sigma", "fault"], rows, places, brief=4)]
    if min(weights.shape) > 1:
        axes = "x (mm)", "y (mm)", x_mm, y_mm
        views[:0] = [
            MapView("Amplitude", *axes, level, "dB", (-18, 2)),
            MapView("Phase", *axes, phase, "deg", (-180, 180), "phase"),
        ]
    title = f"Elements at {ghz(result.read('frequency')[index])}"
    return Page(title, views, [verdict(result, index), *result.summary["notes"]])


def sheet(result: Result, selection: Selection) -> Sheet:
    indices, x, y = stored.selected(result, selection), result.read("x").round(12), result.read("y").round(12)

    def block(number: int) -> list[ArrayLike]:
        weights, sigma = (result.read(name, indices[number]) for name in ("excitation", "sigma"))
        place = np.arange(y.size)[:, None] + 1, np.arange(x.size) + 1, x, y[:, None]
        return [
            result.read("frequency")[indices[number]],
            *place,
            decibels(weights),
            np.angle(weights, True),
            sigma,
        ]

    columns = ["frequency_hz", "row", "column", "x_m", "y_m", "amplitude_db", "phase_deg", "sigma"]
    return Sheet(columns, len(indices), block, result.summary["notes"])


def _faults(weights: Complex, sigma: Real) -> list[dict[str, int | str]]:
    faults: list[dict[str, int | str]] = []
    for at in np.ndindex(weights.shape):
        level, phase = float(decibels(weights[at])), float(np.angle(weights[at], True))
        weak = level < _WEAK_DB and 1 - abs(weights[at]) > _SIGMAS * sigma[at]
        turned = abs(phase) > _MISPHASED_DEG and abs(math.radians(phase) * weights[at]) > _SIGMAS * sigma[at]
        fault = " and ".join(
            [f"weak ({level:.1f} dB)"] * bool(weak) + [f"mis-phased ({phase:+.0f} deg)"] * bool(turned)
        )
        if fault:
            dead = weak and level < _DEAD_DB
            faults.append(
                {"row": at[0] + 1, "column": at[1] + 1, "fault": f"dead ({level:.0f} dB)" if dead else fault}
            )
    return faults


def _refuse_misfit(directions: int, elements: int, hertz: float) -> None:
    if directions <= elements:
        raise InputError(
            f"at {ghz(hertz)} the valid angle holds {directions:,} independent directions, too few for "
            f"{elements:,} elements. Scan a larger or nearer plane, or remove [analysis.elements]."
        )
    if directions * elements * OVERSAMPLING**2 > _limits.FIT_VALUES:
        raise InputError(
            f"{elements:,} elements in {directions:,} directions are past the fit's limit. Remove [analysis.elements]."
        )
