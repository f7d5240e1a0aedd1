"""The analyses of a beam map, in the order in which they are made."""

from typing import Any

from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.reflector.analyses.beam import BEAM
from apertura.campaigns._kinds.reflector.analyses.comparison import COMPARISON
from apertura.campaigns._kinds.reflector.analyses.plan import PLAN
from apertura.campaigns._kinds.reflector.analyses.prediction import PREDICTION
from apertura.campaigns._kinds.reflector.analyses.surface import SURFACE

ANALYSES: list[Analysis[Any]] = [BEAM, SURFACE, COMPARISON, PREDICTION, PLAN]
