"""What the fit of an array's elements needs from a scan of any geometry."""

from dataclasses import dataclass
from typing import Protocol

from apertura.campaigns._analyses.source import Band
from apertura.campaigns._manifest.common import Manifest
from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import Polarization


class ElementSource(Band, Protocol):
    """A scan of an array. Its manifest has [antenna.array]."""

    @property
    def manifest(self) -> Manifest: ...

    @property
    def polarization(self) -> Polarization: ...

    @property
    def valid_rad(self) -> Real:
        """The valid angle at each frequency. The fit uses no more than the front half."""

    @property
    def array_extent(self) -> tuple[tuple[float, float], str]:
        """The width and height in metres that the array must fit in, and what sets them, as in "the scan"."""

    @property
    def probe_notes(self) -> list[str]: ...

    def plain_pattern(self, index: int) -> Pattern:
        """Return the probe-corrected pattern at one frequency, with no window."""


@dataclass(frozen=True)
class Remedies:
    """A kind's own words for how to scan better.

    `if_loose` follows "Check antenna.array, its element_cos_power or element_file, ".
    `if_too_few` comes before ", or remove [analysis.elements]", when too few directions are valid.
    """

    if_loose: str
    if_too_few: str
