from ._description import PolygonPanels as PolygonPanels
from ._description import Reflector as Reflector
from ._description import RingPanels as RingPanels
from ._holography import PanelErrors as PanelErrors
from ._holography import SurfaceMap as SurfaceMap
from ._holography import retrieve_surface as retrieve_surface
from ._phaseless import retrieve_surface_from_levels as retrieve_surface_from_levels
from ._ruze import ruze_efficiency as ruze_efficiency
