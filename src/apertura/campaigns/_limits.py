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
