"""Whether levels on several planes can give the phase, and how far the phase that they gave can be trusted."""

import math
from collections.abc import Sequence

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz, mm
from apertura.engine._base import Real, wavelength
from apertura.engine.planar._level_fit import LevelPlane
from apertura.engine.planar._level_starts import rays_of
from apertura.engine.planar._phaseless import (
    COARSEST_WAVELENGTHS,
    DECIDED,
    LEAST_APART_WAVELENGTHS,
    RetrievedPhase,
)
from apertura.engine.planar._validity import edge_level

SIGNAL_DB = 45
_WORST_MISFIT = 10 ** (-30 / 20)
_NOISE_EXPLAINS = 1.3  # an rms residual of up to this many floors
_HELD = 0.1  # a plane whose edge is below this holds nearly all the power
_MOST_GAINED_DB, _MOST_LOST_DB = 0.4, 0.8


def advised_separation_m(frequency_hz: Real, size_m: tuple[float, float] | None) -> float:
    """Return how far apart the planes should be. A large antenna's levels change only over a part of D^2 / lambda."""
    of_the_antenna = max(size_m or (0.0,)) ** 2 / (20 * wavelength(frequency_hz[-1]))
    return float(max(3 * wavelength(frequency_hz[0]), of_the_antenna))


def needs_note(frequency_hz: Real, size_m: tuple[float, float] | None) -> str:
    apart_mm = math.ceil(advised_separation_m(frequency_hz, size_m) * 1e3)
    more = "" if size_m else " (more for a large antenna)"
    return (
        f"Levels alone need planes about {apart_mm} mm apart or more{more}, each holding the whole beam, and a peak "
        f"{SIGNAL_DB} dB or more above the noise."
    )


def refuse_unfit_planes(
    distances_m: Sequence[float], step_m: float, span_m: float, frequency_hz: Real
) -> None:
    """Refuse planes that can give no phase. `span_m` is the longest side of any. This needs no samples."""
    longest, shortest = wavelength(frequency_hz[0]), wavelength(frequency_hz[-1])
    if (apart_m := max(distances_m) - min(distances_m)) < LEAST_APART_WAVELENGTHS * longest:
        raise InputError(
            f"the planes of scan.distance_mm are too close together: {mm(apart_m)} is {apart_m / longest:.2f} "
            f"wavelengths at {ghz(frequency_hz[0])}, so their levels hardly differ and tell nothing of the phase. "
            f"Scan a plane {math.ceil(3 * longest * 1e3)} mm or more beyond the nearest.",
            key="scan.distance_mm",
        )
    if step_m > COARSEST_WAVELENGTHS * shortest:
        raise InputError(
            f"the step of {mm(step_m)} is too coarse for levels: it is {step_m / shortest:.2f} wavelengths at "
            f"{ghz(frequency_hz[-1])}, and the limit is {COARSEST_WAVELENGTHS}. Scan with a step of "
            f"{math.floor(shortest / 2e-5) / 100:g} mm or less, or choose lower analysis.frequencies_ghz.",
            key="analysis.frequencies_ghz",
        )
    if span_m > limits.LEVEL_WAVELENGTHS * shortest:
        raise InputError(
            f"the phase can be retrieved across {limits.LEVEL_WAVELENGTHS} wavelengths, and the scan with the antenna "
            f"spans {math.ceil(span_m / shortest):,} at {ghz(frequency_hz[-1])}. Check the units, the antenna's "
            "size and scan.centre_mm, or use a smaller scan.",
            key="scan.centre_mm",
        )


def refuse_too_many(points: int) -> None:
    """`points` are those of all the planes together. The fit goes through each some thousands of times."""
    if points > limits.LEVEL_POINTS:
        raise InputError(
            f"the planes of scan.distance_mm have {points:,} points in all, and with no phase the limit is "
            f"{limits.LEVEL_POINTS:,}. Use fewer planes, or a step nearer half a wavelength.",
            key="scan.distance_mm",
        )


def retrieval_note(found: Sequence[RetrievedPhase], distances_m: Sequence[float]) -> str:
    misfits = ", ".join(f"{_db(worst):.0f}" for worst in np.max([each.misfit for each in found], axis=0))
    return (
        f"The phase was retrieved from levels on {len(distances_m)} planes, and not measured: misfit {misfits} dB, "
        f"and the starts differ by {_db(max(each.doubt for each in found)):.0f} dB."
    )


def retrieval_warnings(
    found: Sequence[RetrievedPhase],
    planes: Sequence[Sequence[LevelPlane]],
    frequency_hz: Real,
    size_m: tuple[float, float] | None,
) -> list[str]:
    """Return each kind of warning once, at its first frequency. `planes` is [frequency][plane], nearest first."""
    by_frequency = [
        (_unlike_gains(its), _misplaced(each, its), _poor_fit(each, its, size_m), _undecided(each, size_m))
        for each, its in zip(found, planes, strict=True)
    ]
    warnings = []
    for texts in zip(*by_frequency, strict=True):
        if at := [index for index, text in enumerate(texts) if text]:
            more = f" (and {len(at) - 1} more)" if len(at) > 1 else ""
            warnings.append(f"At {ghz(frequency_hz[at[0]])}{more} {texts[at[0]]}")
    return warnings + _too_close(planes[-1], frequency_hz, size_m)


def _db(amplitude: float) -> float:
    return 20 * math.log10(max(amplitude, 1e-5))


def _undecided(found: RetrievedPhase, size_m: tuple[float, float] | None) -> str:
    if found.doubt <= DECIDED:
        return ""
    size = "" if size_m else "Give antenna.width_mm and height_mm. "
    what = (
        "another phase fits the levels as well"
        if found.has_rival
        else f"only one of {found.starts} starts reached the best fit, which may be a false one"
    )
    return (
        f"the data cannot decide the phase: {what}. The patterns differ by {_db(found.doubt):.0f} dB of the peak, "
        f"so trust nothing below that. {size}Add a plane farther out, or scan larger planes."
    )


def _poor_fit(found: RetrievedPhase, planes: Sequence[LevelPlane], size_m: tuple[float, float] | None) -> str:
    worst = int(found.misfit.argmax())
    if found.misfit[worst] <= _WORST_MISFIT:
        return ""
    where = mm(planes[worst].distance_m)
    left = f"the fit leaves {_db(found.misfit[worst]):.0f} dB of the plane at {where} unexplained"
    residual = (
        found.misfit[worst] * np.sqrt(np.mean(planes[worst].amplitude ** 2)) / planes[0].amplitude.max()
    )
    size = ", the antenna's size" if size_m else ""
    check = (
        f"scan.distance_mm and its order{size}, that the planes share one gain and one "
        "origin, and that no echo or drift spoils them."
    )
    if residual <= _NOISE_EXPLAINS * found.noise:
        return (
            f"{left}, so the retrieved phase is rough. Noise {-_db(found.noise):.0f} dB below the peak would explain "
            f"that: raise the signal to {SIGNAL_DB} dB above it. If the noise is lower, check {check}"
        )
    return f"{left}, so the retrieved phase may be wrong. Check {check}"


def _misplaced(found: RetrievedPhase, planes: Sequence[LevelPlane]) -> str:
    if found.farthest_m == (stated_m := planes[-1].distance_m):
        return ""
    return (
        f"the levels fit clearly better with the plane of {mm(stated_m)} at about {found.farthest_m * 1e3:.3g} mm. A "
        "wrong separation bends the phase, and changes the beam's width. Check scan.distance_mm."
    )


def _unlike_gains(planes: Sequence[LevelPlane]) -> str:
    """Every plane that holds the whole beam has the same sum of squared amplitudes."""
    held = [plane for plane in planes if edge_level(np.abs(plane.amplitude)) < _HELD]
    powers = [np.sum(each.amplitude**2) * np.diff(each.x_m)[0] * np.diff(each.y_m)[0] for each in held]
    for plane, power in zip(held[1:], powers[1:], strict=True):
        if not -_MOST_LOST_DB < (change_db := 10 * math.log10(power / powers[0])) < _MOST_GAINED_DB:
            return (
                f"the power through the plane at {mm(plane.distance_m)} differs by {change_db:+.1f} dB from that at "
                f"{mm(held[0].distance_m)}, though both hold the beam. The planes must share one gain, or the phase "
                "is wrong: do not normalise each file, and keep the source's power and the receiver's settings."
            )
    return ""


def _too_close(
    planes: Sequence[LevelPlane], frequency_hz: Real, size_m: tuple[float, float] | None
) -> list[str]:
    """All starts may agree on a smooth phase that the levels barely show."""
    rays = rays_of(planes[0], planes[-1])
    at_the_antenna = rays.width_m * np.clip(1 - rays.spread * planes[0].distance_m, 0, 1)
    across_x, across_y = size_m or 3.5 * at_the_antenna  # as for an even aperture
    advised_m = advised_separation_m(frequency_hz, (across_x, across_y))
    if (apart_m := planes[-1].distance_m - planes[0].distance_m) >= advised_m / 2:
        return []
    return [
        f"The planes are only {mm(apart_m)} apart, so the levels barely show a smooth error of phase, and the beam's "
        f"width and direction are unsure. Scan a plane about {math.ceil(advised_m * 1e3)} mm beyond the nearest."
    ]
