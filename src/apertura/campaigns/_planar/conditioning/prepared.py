"""What every analysis of a planar scan starts from."""

from dataclasses import dataclass

from apertura.campaigns._planar.conditioning.field import NearField
from apertura.campaigns._planar.conditioning.probe import Probes
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.engine._base import Real
from apertura.engine.patterns._polarization import Polarization


@dataclass(frozen=True)
class Prepared:
    """For each frequency, `sight_rad` is where the probe goes blind, and `valid_rad` where the pattern ends."""

    near: NearField
    manifest: PlanarManifest
    probes: Probes
    polarization: Polarization
    valid_rad: Real
    sight_rad: Real
