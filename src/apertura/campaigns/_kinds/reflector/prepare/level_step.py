"""The step that a map with no phase needs."""

import math

from apertura.campaigns._core.errors import InputError
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._level_trust import WIDEST_STEP


def check_level_step(key: str, coverage: Coverage, beam: float) -> None:
    """`beam` is wavelength / diameter."""
    if coverage.spacing > WIDEST_STEP * beam:
        raise InputError(
            f"{key} is sampled too coarsely for a map with no phase: every {math.degrees(coverage.spacing):.4g} deg, "
            f"where power needs half of wavelength / diameter, {math.degrees(beam / 2):.4g} deg. Check "
            f"dish.diameter_m and source.frequency_ghz, or measure in steps of {math.degrees(0.4 * beam):.4g} deg.",
            key="dish.diameter_m",
        )
