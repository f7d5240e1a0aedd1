"""What the far field, gain, comparison and codebook need from a scan of any geometry."""

from collections.abc import Callable, Iterator
from typing import Protocol, Self, TypeAlias

from apertura.campaigns._analyses.summaries import Separation
from apertura.campaigns._core.analysis import Data, Settings
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._manifest.common import Manifest
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._polarization import Polarization

SettingsOf: TypeAlias = Callable[..., Settings | None]
"""A kind's `settings_of(manifest, name, *more)`: the keys that the result of [analysis.NAME] depends on, with
`more` tables under [analysis]. It gives None if the manifest has no such table."""

Overlap: TypeAlias = tuple[Complex, Complex, Real, Real, float]
"""The co-polar fields of two scans in the directions u and v that are valid in both, and the frequency in Hz."""


class Band(Protocol):
    """The frequencies of a scan and the detail of its pattern. Both are known before it is measured."""

    @property
    def frequency_hz(self) -> Real: ...

    def resolution(self, hertz: float) -> tuple[float, float]:
        """Return the smallest steps in u and v that the scan tells apart."""


class PatternSource(Band, Data, Protocol):
    """Frequencies, a polarisation, and a beam for each frequency. A beam says how far it is valid."""

    @property
    def manifest(self) -> Manifest: ...

    @property
    def polarization(self) -> Polarization: ...

    @property
    def has_cross_polar(self) -> bool:
        """Whether both orientations of the probe were measured."""

    @property
    def has_phase(self) -> bool:
        """False if only levels were measured, so that the phase of its beams means nothing."""

    @property
    def valid_angle_is_upper_bound(self) -> bool:
        """Whether the true valid angle may be smaller than the beams say."""

    @property
    def valid_angle_is_elevation(self) -> bool:
        """Whether its beams are valid in a band, and not in a cone."""

    @property
    def orientations(self) -> tuple[str, str]:
        """The names of the probe's two orientations."""

    @property
    def wider_scan(self) -> str:
        """A sentence that says how to get a larger valid angle."""

    @property
    def steer_deg(self) -> tuple[float, float] | None:
        """The theta and phi to which an array is steered. None if the antenna is not an array."""

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        """Return the beam at one frequency. With `truncation` it has an estimate of what the scan left out."""

    def beams(self, progress: Progress) -> Iterator[Beam]:
        """Return the beam at every frequency, each with its estimate of truncation."""

    def predicted(self, *, as_array: bool = False) -> Callable[[float], Beam]:
        """Return the model's beam for a frequency in Hz. With `as_array` the model is antenna.array."""

    def pattern_remarks(self, valid_rad: Real) -> tuple[list[str], list[str]]:
        """Return the notes and the warnings on how the far field was made."""

    def gain_warnings(self, standard: Self) -> list[str]:
        """Return what spoils a gain that is found by comparison with this scan of a standard."""

    def separation(self, other: "PatternSource", overlaps: list[Overlap]) -> tuple[Separation, str] | None:
        """Return how far apart two scans of one antenna were, and a note. None if their patterns cannot tell."""
