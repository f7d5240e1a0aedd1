"""Size limits. Input past one is refused before it is read or allocated."""

MANIFEST_BYTES = 1_000_000
TABLE_BYTES = 1_000_000_000
TOUCHSTONE_BYTES = 20_000_000
LINE_CHARACTERS = 1_000_000
LINES_ABOVE_DATA = 1_000
POINTS = 1_002_001  # 1001 x 1001
FREQUENCIES = 20_001
SAMPLES = 20_000_000  # points x frequencies, in one orientation
RESULT_VALUES = 20_000_000  # directions x frequencies
BEAM_SAMPLES = 263_169  # 513 x 513
BEAM_WIDTHS = 400  # across a beam map's diagonal, in units of wavelength / diameter
PANELS = 3_000
MAP_POINTS = 2_001  # along one side of a surface map
SIMULATED_SIDE = 257
PATTERN_BYTES = 50_000_000
PATTERN_DIRECTIONS = 2_000_000
MODEL_LOBES = 200  # from the axis outwards, in a modelled pattern
MODEL_WAVELENGTHS = 100_000  # across a modelled antenna
GATED_FREQUENCIES = 2_001
ARRAY_ELEMENTS = 100_000
ELEMENTS = 2_500  # whose excitations are fitted
FIT_SOURCES = 40_000
FIT_SPECTRUM = 4_000_000  # wavenumbers x depths, in the fit of an aperture
PADDED_POINTS = 10_000_000
FIT_VALUES = 50_000_000  # elements x independent directions
