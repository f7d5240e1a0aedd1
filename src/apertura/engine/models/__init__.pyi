from ._patterns import array_pattern as array_pattern
from ._patterns import circular_aperture_pattern as circular_aperture_pattern
from ._patterns import dish_beam_map as dish_beam_map
from ._patterns import paraboloid_pattern as paraboloid_pattern
from ._patterns import rectangular_aperture_pattern as rectangular_aperture_pattern
