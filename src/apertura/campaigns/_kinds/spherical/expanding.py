"""A sweep's costly steps, in pieces that workers can share."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from math import radians

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.spherical import checks
from apertura.campaigns._kinds.spherical.manifest import SphereManifest
from apertura.campaigns._round.field import RoundField
from apertura.engine.patterns._directions import Pattern
from apertura.engine.spherical._arch import LopsidedProbe
from apertura.engine.spherical._expansion import Expansion, expand_sweep
from apertura.engine.spherical._grid import grid_limits, is_whole, mode_count
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._probe import is_first_order, probe_modes

# The frequencies of a batch share their tables of Wigner's functions, which cost about as much as the batch's own
# work. The sizes do not depend on the workers, so neither do the results.
_TRANSFORMED_TOGETHER, _FITTED_TOGETHER = 16, 4


def modes_of_probes(patterns: Sequence[Pattern | None], first_order: bool, progress: Progress) -> list[Modes]:
    """Return the probe's modes at each frequency. A pattern that serves several is expanded once."""
    distinct = list(dict.fromkeys(patterns))
    if len(distinct) == 1:
        return [probe_modes(distinct[0], first_order=first_order)] * len(patterns)
    calls = (partial(probe_modes, each, first_order=first_order) for each in distinct)
    known = dict(zip(distinct, parallel_map(calls, len(distinct), "Probe", progress), strict=True))
    return [known[each] for each in patterns]


def expansions_of(
    manifest: SphereManifest, field: RoundField, probes: list[Modes], is_arch: bool, progress: Progress
) -> list[Expansion]:
    """Return the antenna's modes at each frequency, corrected for the probe."""
    is_fitted = (manifest.extends and not is_whole(field.rows)) or not all(map(is_first_order, probes))
    if is_fitted:
        wanted = mode_count(manifest.antenna_radius_m, float(field.frequency_hz[-1]))
        degree = min(wanted, grid_limits(field.rows, field.columns)[0])
        checks.refuse_too_large_a_fit(manifest, degree, probes, is_arch)
    size = _FITTED_TOGETHER if is_fitted else _TRANSFORMED_TOGETHER
    batches = [slice(start, start + size) for start in range(0, field.frequency_hz.size, size)]
    calls = (
        partial(
            expand_sweep,
            field.values[0, batch],
            field.values[1, batch],
            theta_rad=field.rows,
            phi_rad=field.columns,
            frequency_hz=field.frequency_hz[batch],
            probes=probes[batch],
            turn_rad=radians(manifest.probe.turn_deg),
            extend=manifest.extends,
            radius_m=manifest.radius_m,
            antenna_radius_m=manifest.antenna_radius_m,
            from_arch=is_arch,
        )
        for batch in batches
    )
    try:
        return list(chain.from_iterable(parallel_map(calls, len(batches), "Modes", progress)))
    except LopsidedProbe:
        raise InputError(
            "the scan has negative theta, where the probe is upside down, and probe.file is too lopsided to undo that. "
            "Scan theta from 0, with phi all the way round.",
            key="probe.file",
        ) from None


class Peaks:
    """Each frequency's modes with their directivity, which is found when it is first needed.

    The search sums the modes into a series, which they then keep. So the modes come back from a worker too.
    """

    def __init__(self, expansions: list[Expansion]) -> None:
        self._modes = [each.modes for each in expansions]
        self._found: dict[int, tuple[Modes, float]] = {}

    def at(self, index: int) -> tuple[Modes, float]:
        if index not in self._found:
            self._found[index] = _with_directivity(self._modes[index])
        return self._found[index]

    def find_all(self, progress: Progress) -> None:
        if due := [index for index in range(len(self._modes)) if index not in self._found]:
            calls = (partial(_with_directivity, self._modes[index]) for index in due)
            self._found.update(zip(due, parallel_map(calls, len(due), "Directivity", progress), strict=True))


def _with_directivity(modes: Modes) -> tuple[Modes, float]:
    return modes, modes.directivity()
