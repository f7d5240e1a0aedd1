"""Far-field patterns: polarisation components and beam figures."""

from apertura.engine.patterns._figures import BeamFigures, beam_figures
from apertura.engine.patterns._polarization import FarField

__all__ = ["BeamFigures", "FarField", "beam_figures"]
