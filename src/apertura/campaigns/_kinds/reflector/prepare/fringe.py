"""Removing a reference antenna's fringe, and saying why it did not go."""

import math

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._fringe import FringeTrial, fringe_phase, misread_baselines, return_steps
from apertura.engine.reflector._kernel import Kernel

_KEY = "source.reference_antenna_m"
_FORM = "[east, north, up] in metres, from the dish's pivot to the reference antenna"
_BETTER = 0.5  # a reading that leaves this share of the stated one's spill shows that the stated one is wrong
_AS_GOOD = 1.5
_LARGE_STEP_RAD = math.radians(120)
_STEADY_STEP_RAD = math.radians(60)
_NOISY_RETURNS = 0.35  # the scatter of their level; that of noise alone is 0.52
_LEAST_LARGE_STEPS = 3  # one odd return makes two


def without_fringe(
    key: str,
    values: Complex,
    *,
    source_rad: tuple[Real, Real],
    baseline_m: tuple[float, float, float] | None,
    seen: tuple[Real, Real],
    clock: Real,
    is_return: Mask,
    spacing: float,
    kernel: Kernel,
    warnings: list[str],
) -> Complex:
    """Return `values[sample]` without the fringe of this baseline. Raises if a fringe remains.

    `seen` is u and v of each sample, and `spacing` their usual step.
    """

    def stopped(baseline: Real) -> Complex:
        return np.asarray(values * np.exp(-1j * fringe_phase(baseline, *source_rad, kernel.source.k)))

    def spill_of(baseline: Real) -> float:
        return trial.spill(stopped(baseline)[trial.samples])

    stated = np.array(baseline_m or (0, 0, 0), float)
    trial = FringeTrial(*seen, clock, is_return, spacing, kernel)
    steps = return_steps(stopped(stated), clock, is_return)
    spill, least = spill_of(stated), trial.least_spill(stopped(stated)[trial.samples])
    # A rate that passes half a turn between returns makes their phase seem to turn back.
    is_unsteady = (np.abs(steps) > _LARGE_STEP_RAD).sum() >= _LEAST_LARGE_STEPS and np.ptp(steps) > math.pi
    levels = np.abs(values[is_return])
    if steps.size and levels.std() > _NOISY_RETURNS * levels.mean():
        is_unsteady = False  # noise turns the phase too, and later checks name it
    if is_unsteady or least < _BETTER * spill:
        others = [np.zeros(3), *misread_baselines(stated)] if stated.any() else []
        for baseline in sorted(others, key=spill_of)[:3]:
            own = np.abs(return_steps(stopped(baseline), clock, is_return))
            is_steady = not own.size or np.median(own) < _STEADY_STEP_RAD
            if is_steady and spill_of(baseline) < _AS_GOOD * least:
                raise InputError(_misread(key, stated, baseline), key=_KEY)
        slid = "" if is_unsteady or kernel.dish.is_centred else " A wrong dish.pivot_m can look the same."
        raise InputError(_remains(key, stated) + slid, key=_KEY)
    if stated.any() and not steps.size:
        moved = np.ptp(
            [fringe_phase(1e-3 * axis, *source_rad, kernel.source.k) for axis in np.eye(3)], axis=1
        )
        warnings.append(
            f"Each millimetre of error in {_KEY} turns the phase by up to {math.degrees(moved.max()):.2g} deg during "
            f"{key}, which has no returns to remove that. Return to the source every few rows."
        )
    elif stated.any() and np.median(np.abs(steps)) > _STEADY_STEP_RAD:
        warnings.append(
            f"With the fringe removed, the phase of {key} still turns by {np.degrees(np.median(np.abs(steps))):.0f} "
            f"deg from one return to the next. It was taken as drift. Check {_KEY} and the clock."
        )
    return stopped(stated)


def _misread(key: str, stated: Real, fitting: Real) -> str:
    if not fitting.any():
        return f"{key} has no fringe: it was stopped already, as correlators usually do. Remove {_KEY}."
    numbers = f"[{', '.join(f'{part + 0.0:.10g}' for part in fitting)}]"
    if np.array_equal(fitting, -stated):
        return (
            f"The fringe of {key} runs the other way than {_KEY} gives. Either the baseline has the wrong sign and "
            f"should be {numbers}, or the values are conjugated and import.conjugate must change. The two give "
            f"different surfaces, so find out which. The key is {_FORM}."
        )
    return (
        f"{_KEY} does not stop the fringe of {key}, and {numbers} does. Check the order, signs and unit of its "
        f"numbers: it is {_FORM}."
    )


def _remains(key: str, stated: Real) -> str:
    if stated.any():
        return (
            f"{_KEY} does not stop the fringe of {key}: the phase still turns too fast for the returns to follow. "
            f"Check the baseline, which is {_FORM}. If it is right to a few centimetres, check the source's "
            "positions, source.frequency_ghz and the receiver's phase lock."
        )
    return (
        f"The phase of {key} turns too fast to be drift, as a fringe does that was not stopped. If the phase is "
        f"against a second antenna, add {_KEY}: {_FORM}. If not, check the receiver's phase lock."
    )
