"""How levels on several planes are named in `Samples`.

A campaign measures levels alone exactly when scan.distance_mm lists two planes or more. Each plane and orientation is
then one `Scan`. The planes count from 0 in the order of that list, and the scans are named "x", "y", "x2", "y2", "x3"
and so on: `scan_name(orientation, plane)`.

- `positions` has x_m and y_m in the scanner's coordinates, which all planes share. The planes' grids may differ. The
  distance is taken from the manifest, so it can be corrected after the scan.
- `values[frequency, point]` is a linear amplitude with no imaginary part, with one gain for all planes. A power that
  noise has made negative is held as minus the root of its size. If the values have a phase, it is not used.
- Returns to a reference point are marked in `calibration`, as in any scan. They correct the drift in level.
"""


def scan_name(orientation: str, plane: int) -> str:
    return f"{orientation}{plane + 1}" if plane else orientation


def orientation_and_plane(name: str) -> tuple[str, int]:
    return name[0], int(name[1:] or 1) - 1
