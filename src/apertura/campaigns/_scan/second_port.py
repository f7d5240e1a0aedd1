"""A probe with two ports, which gives both orientations in one pass.

The journal holds both channels as they were read, as its first two parameters. The imbalance is taken out when
they are read back, so it may be stated after the scan.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.records import Records, record_type
from apertura.campaigns._scan.sweep_keys import ImbalanceKeys, SweepKeys
from apertura.engine._base import Complex, Real

_NOT_STATED = (
    "The probe's two channels are taken to be equal in level and phase. If they are not, cross-polar and circular "
    "results are wrong. Measure the difference, and state it as sweep.imbalance."
)


@dataclass(frozen=True)
class SecondPort:
    """The first port reads the first orientation, and this one reads the second."""

    parameter: str
    imbalance: ImbalanceKeys | None

    def gain(self, frequency_hz: Real) -> Complex:
        """Return this channel against the first, at each frequency of the whole sweep."""
        keys = self.imbalance or ImbalanceKeys(level_db=(0,), phase_deg=(0,))
        from_middle_hz = frequency_hz - (frequency_hz[0] + frequency_hz[-1]) / 2
        phase_rad = np.radians(keys.phase_deg) - 2 * np.pi * from_middle_hz * keys.delay_ns * 1e-9
        return np.asarray(10 ** (np.array(keys.level_db) / 20) * np.exp(1j * phase_rad))

    @property
    def settings(self) -> dict[str, Any]:
        """What the samples depend on, besides the journal."""
        return {"sweep": {"imbalance": self.imbalance.model_dump(mode="json")}} if self.imbalance else {}

    @property
    def warnings(self) -> list[str]:
        return [] if self.imbalance else [_NOT_STATED]


def second_port_of(keys: SweepKeys) -> SecondPort | None:
    return SecondPort(keys.second_parameter, keys.imbalance) if keys.second_parameter else None


def passes(orientations: Sequence[str], names: Sequence[str], second_port: SecondPort | None) -> list[int]:
    """Return the orientation of each pass, as an index into the plan's `names`. `orientations` is the manifest's."""
    if not second_port:
        return [names.index(name) for name in orientations]
    if list(orientations) != list(names):
        raise InputError(
            f"scan.orientations is for a probe that is turned. With sweep.second_parameter, the first port gives "
            f"{names[0]} and the second gives {names[1]}. Remove one of the two keys.",
            key="scan.orientations",
        )
    return [0]


def readings(journal: Journal, second_port: SecondPort | None) -> Records:
    """Return the journal's points, with the probe's reading as `values[0, frequency]`.

    With a second port each point comes twice, once in each orientation, as if the scan had made two passes.
    """
    points = journal.points()
    if not second_port:
        return points
    both = np.zeros((2, points.size), record_type(journal.axis_count, 1, journal.frequency_hz.size))
    for name in ("step", "is_return", "time_s", "position"):
        both[name] = points[name]
    both["orientation"][1] = 1
    both["values"][0] = points["values"][:, :1]
    both["values"][1] = points["values"][:, 1:2] / second_port.gain(journal.frequency_hz)
    return both.ravel()
