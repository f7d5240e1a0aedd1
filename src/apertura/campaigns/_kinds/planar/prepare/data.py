"""What every analysis of a planar scan starts from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from apertura.campaigns._analyses.result import POLARIZATION_NAMES
from apertura.campaigns._analyses.source import Overlap, PatternSource
from apertura.campaigns._analyses.summaries import Separation
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._corrections.cleaning import Cleaning
from apertura.campaigns._kinds.planar import checks
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.analysis import FarFieldGrid
from apertura.campaigns._kinds.planar.near_field import NearField
from apertura.campaigns._kinds.planar.prepare.fitting import Fits
from apertura.campaigns._kinds.planar.prepare.model import models_of
from apertura.campaigns._kinds.planar.prepare.probe import Probes
from apertura.campaigns._kinds.planar.prepare.separation import fitted_separation
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.planar._beyond import beyond_the_edge
from apertura.engine.planar._transform import PlanarTransform
from apertura.engine.planar._windows import scan_window

if TYPE_CHECKING:  # it imports scipy, which a scan with phase does without
    from apertura.engine.planar._phaseless import RetrievedPhase


@dataclass(frozen=True)
class Retrieval:
    """How the phase was found from levels, at each frequency, and the note that every result carries."""

    found: list["RetrievedPhase"]
    note: str


@dataclass(frozen=True)
class PlanarData:
    """A planar scan, ready for analysis. `PatternSource` and `ElementSource` describe the methods.

    For each frequency, `valid_rad` is the valid angle, and `sight_rad` is the angle beyond which the probe
    receives too little to be corrected for.
    """

    near: NearField
    manifest: PlanarManifest
    probes: Probes
    polarization: Polarization
    valid_rad: Real
    sight_rad: Real
    fits: Fits | None = None
    cleaning: Cleaning = field(default_factory=Cleaning)
    order: Real | None = None  # [2, y, x]: when each point was taken, from 0 to 1
    notes: list[str] = field(default_factory=list)  # faults that were found in the data, and their sizes
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    retrieval: Retrieval | None = None

    orientations = "x", "y"
    valid_angle_is_elevation = False
    wider_scan = "Scan a larger or nearer plane."

    @property
    def doubts(self) -> list[str]:
        return self.fits.warnings() if self.fits else []

    @cached_property
    def transform(self) -> PlanarTransform:
        return PlanarTransform(self.near.x_m, self.near.y_m, self.near.distance_m)

    def pattern_of(self, field: Complex, index: int) -> Pattern:
        """Return the probe-corrected pattern of any `field[2, y, x]` on the scan's grid, at one frequency."""
        probe = self.probes.models[index]
        return self.transform.pattern(field[0], field[1], probe.frequency_hz, probe.correction)

    def plain_pattern(self, index: int) -> Pattern:
        return self.pattern_of(self.near.at(index), index)

    @property
    def probe_notes(self) -> list[str]:
        return self.probes.notes

    @property
    def array_extent(self) -> tuple[tuple[float, float], str]:
        size_m = self.manifest.antenna.size_m
        return (size_m, "antenna.width_mm and height_mm") if size_m else (self.near.size_m, "the scan")

    @property
    def frequency_hz(self) -> Real:
        return self.near.frequency_hz

    def resolution(self, hertz: float) -> tuple[float, float]:
        return self.near.resolution(hertz)

    @property
    def has_phase(self) -> bool:
        return self.retrieval is None

    @property
    def has_cross_polar(self) -> bool:
        return len(self.near.measured) == 2

    @property
    def valid_angle_is_upper_bound(self) -> bool:
        return not self.manifest.antenna.size_m

    @property
    def steer_deg(self) -> tuple[float, float] | None:
        return self.manifest.antenna.array.steer_deg if self.manifest.antenna.array else None

    @property
    def _grid(self) -> FarFieldGrid:
        return self.manifest.analysis.farfield or FarFieldGrid()

    @cached_property
    def window(self) -> Real | float:
        name = self._grid.window
        return 1.0 if name == "none" else scan_window(name, (self.near.y_m.size, self.near.x_m.size))

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        """Return the far field as [analysis.farfield] asks for it: plain, windowed or extended.

        An extended pattern has no edge, so it gets no estimate of truncation.
        """
        near, probe = self.near, self.probes.models[index]
        hertz, resolution = probe.frequency_hz, near.resolution(probe.frequency_hz)
        if self.fits and self._grid.extend:
            fit = self.fits.at(index)
            valid_rad = min(fit.reach_rad(probe.correction), self.sight_rad[index])
            return Beam(fit.sources.pattern(probe.correction), hertz, resolution, valid_rad)
        field, missing = near.at(index) * self.window, None
        if not field.any():
            raise InputError(
                "analysis.farfield.window leaves nothing of this scan. Remove that key.",
                key="analysis.farfield.window",
            )
        if truncation:
            beyond, x_m, y_m = beyond_the_edge(field, near.x_m, near.y_m, near.distance_m, hertz)
            transform = PlanarTransform(x_m, y_m, near.distance_m)
            missing = transform.pattern(beyond[0], beyond[1], hertz, probe.correction)
        reach_x, reach_y = (wavelength(hertz) / (2 * step) for step in near.steps_m)
        pattern, valid_rad = self.pattern_of(field, index), float(self.valid_rad[index])
        return Beam(pattern, hertz, resolution, valid_rad, (reach_x, reach_y), missing)

    def beams(self, progress: Progress) -> Iterator[Beam]:
        if self.fits and self._grid.extend:
            self.fits.make_all(progress)
        return (self.beam(index, truncation=True) for index in range(self.frequency_hz.size))

    def predicted(self, *, as_array: bool = False) -> Callable[[float], Beam]:
        manifest = self.manifest.model_copy(update={"model": None}) if as_array else self.manifest
        model_at = models_of(manifest, self.polarization, near=True)
        return lambda hertz: model_at(hertz).beam

    def pattern_remarks(self, valid_rad: Real) -> tuple[list[str], list[str]]:
        chosen = "" if self.manifest.antenna.polarization else ", the scan's strongest"
        notes = [
            f"Co-polar is {POLARIZATION_NAMES[self.polarization]}{chosen}. {' '.join(self.probes.notes)}"
        ]
        if self.retrieval:
            notes.append("Levels give no cross-polar field.")
        elif not self.has_cross_polar:
            notes.append(f"Only E{self.near.measured[0]} was scanned, so cross-polar is not measured.")
        if self._grid.window != "none":
            notes.append(f"A {self._grid.window.title()} window was applied, which changes the pattern.")
        notes += [*self.notes, checks.valid_angle_note(valid_rad, self.manifest.antenna)]
        if self.fits and self._grid.extend:
            notes.append(f"Extended by an aperture fit, with a residual of {self.fits.worst_db():.0f} dB.")
            return notes, self.fits.warnings()
        return notes, []

    def gain_warnings(self, standard: Self) -> list[str]:
        keys, warnings = {"model", "waveguide", "sides_mm"}, []
        if self.manifest.probe.model_dump(include=keys) != standard.manifest.probe.model_dump(include=keys):
            warnings.append(
                "The standard was analysed with another probe model. The gain holds only if the probe was the same."
            )
        if self._grid.window != "none" or standard._grid.window != "none":
            warnings.append(
                "A window lowers a pattern's peak, and so changes the gain. Remove analysis.farfield.window."
            )
        if standard.retrieval and not self.retrieval:
            warnings.append("The standard's phase was retrieved from levels, and not measured.")
        if not self.has_cross_polar and self.polarization in ("rhcp", "lhcp"):
            warnings.append("With one orientation, a circular antenna's gain reads 6 dB low. Scan both.")
        return warnings

    def separation(self, other: PatternSource, overlaps: list[Overlap]) -> tuple[Separation, str] | None:
        if not isinstance(other, PlanarData) or self.retrieval or other.retrieval:
            return None
        return fitted_separation(overlaps, other.near.distance_m - self.near.distance_m)
