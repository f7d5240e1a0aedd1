"""dish.feed_file: the measured pattern of the feed."""

import numpy as np

from apertura.campaigns._analyses.choice import pattern_for_each
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.tables import covering
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of
from apertura.engine.reflector._feed_phase import FeedPhase, rim_angle

_WEAKEST = 10 ** (-40 / 20)


def feed_phase(manifest: ReflectorManifest) -> tuple[FeedPhase | None, list[str]]:
    """The feed's phase across the aperture, if the manifest names a feed, and warnings about its file."""
    name, dish = manifest.dish.feed_file, dish_of(manifest.dish)
    if name is None:
        return None, []
    hertz = np.array([manifest.source.frequency_ghz * 1e9])
    (table,), warnings = pattern_for_each(manifest, "dish.feed_file", [name], hertz, "x")
    pattern = covering(table, rim_angle(dish)).pattern
    phase = FeedPhase(dish, pattern)
    on_axis = pattern(np.zeros(1), np.zeros(1)).magnitude()[0]
    if phase.weakest < _WEAKEST or on_axis < np.abs(table.ludwig).max() / 4:
        raise InputError(
            f"dish.feed_file: {table.path} does not light the whole dish, so its phase cannot be used. It must be the "
            "feed's own pattern, with its boresight along z.",
            key="dish.feed_file",
        )
    return phase, warnings
