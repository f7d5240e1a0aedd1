"""A positioner's travel: what a route may ask of it, and a position in the operator's words."""

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import mm
from apertura.campaigns._scan.approach import with_room
from apertura.campaigns._scan.positioner_keys import PositionerKeys
from apertura.engine._base import Real

SLACK = 1e-9


def size(keys: PositionerKeys, axis: int, value: float) -> str:
    return f"{round(value * keys.shown[axis], 3) + 0.0:g} deg" if keys.is_rotary[axis] else mm(value)


def in_words(keys: PositionerKeys, position: Real) -> str:
    return ", ".join(f"{name} = {size(keys, axis, position[axis])}" for axis, name in enumerate(keys.axes))


def check_travel(keys: PositionerKeys, targets: Real, overshoot: Real, travel: Real) -> None:
    """Refuse targets or run-ups outside `travel[axis, low or high]`. A move between two places inside stays inside."""
    for axis, values in enumerate(with_room(targets, overshoot).T):
        if values.min() >= travel[axis, 0] - SLACK and values.max() <= travel[axis, 1] + SLACK:
            continue
        unit, key = keys.units[axis], f"bench.{keys.role}.{keys.limit_key(axis)}"
        smaller = f"the scan or scan.overshoot_{unit}" if overshoot[axis] else "the scan"
        remedy = f"Make {smaller} smaller, or move scan.centre_{unit}."
        if keys.is_rotary[axis]:
            remedy += f" Widen {key} only if the cables allow it."
        turns_probe = axis == len(keys.axes) - 1 and getattr(keys, "probe", None)
        if turns_probe:
            remedy = (
                f"That axis turns the probe: check probe.turn_deg, bench.scanner.probe_zero_deg and {key}."
            )
        a, b, c, d = (size(keys, axis, value) for value in (values.min(), values.max(), *travel[axis]))
        raise InputError(
            f"The scan needs {keys.axes[axis]} from {a} to {b}, and the {keys.role} travels from {c} to {d}. {remedy}",
            key="probe.turn_deg" if turns_probe else f"scan.centre_{unit}",
        )
