"""Taking up backlash: each axis ends every move in the same direction, after an overshoot if it must."""

from itertools import product

import numpy as np

from apertura.engine._base import Real


def run_up(last: Real | None, target: Real, overshoot: Real) -> Real | None:
    """Return the place to pass on the way to `target`, or None if the move can be direct.

    `overshoot` has the sign of the direction in which each axis must arrive. `last` is the previous target, or
    None where it is not known which way the axes last moved.
    """
    back = overshoot != 0 if last is None else (target - last) * overshoot < 0
    return target - back * overshoot if back.any() else None


def possible_run_ups(target: Real, overshoot: Real) -> Real:
    """Return `[place, axis]` with every place that `run_up` can give for this target."""
    overshooting = np.array(list(product((0, 1), repeat=target.size))[1:])
    return np.asarray(target - overshooting * overshoot)


def path_through(targets: Real, overshoot: Real) -> Real:
    """Return `targets[step, axis]` with the run-ups between them."""
    back = np.diff(targets, axis=0) * overshoot < 0
    steps = np.flatnonzero(back.any(axis=1))
    return np.insert(targets, steps + 1, targets[steps + 1] - back[steps] * overshoot, axis=0)


def with_room(targets: Real, overshoot: Real) -> Real:
    """Return the targets, and then the farthest run-up of each. A resumed scan may need that of any point."""
    return np.concatenate([targets, targets - overshoot])
