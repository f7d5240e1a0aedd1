"""A scan's beam, ready for its figures to be measured."""

from dataclasses import replace

from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.engine.patterns._beam import Beam
from apertura.engine.planar._beyond import beyond_the_edge
from apertura.engine.planar._transform import PlanarTransform


def beam_of(scan: Prepared, index: int) -> Beam:
    """Return the beam at one frequency, with an estimate of what truncation left out of it.

    An extended pattern has no edge, and gets no estimate.
    """
    beam, grid = scan.beam(index), scan.manifest.analysis.farfield
    if scan.fits and grid and grid.extend:
        return beam
    near, probe = scan.near, scan.probes.models[index]
    beyond = beyond_the_edge(
        near.at(index) * scan.window, near.x_m, near.y_m, near.distance_m, beam.frequency_hz
    )
    transform = PlanarTransform(beyond.x_m, beyond.y_m, near.distance_m)
    missing = transform.pattern(beyond.field[0], beyond.field[1], beam.frequency_hz, probe.correction)
    return replace(beam, missing=missing)
