"""A whole run of a large sweep, against one of the usual size."""

import math
import tempfile
from pathlib import Path

from _planes import sweep
from _timing import apertura


def ran(folder, side):
    sweep(folder, side)
    return apertura("run", folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (usual_s, _), (large_s, large_gb) = (ran(Path(scratch, str(side)), side) for side in (61, 201))
    usual, large = (side * side * 201 for side in (61, 201))
    bound = large * math.log(large) / (usual * math.log(usual))
    print(
        f"201 x 201 x 201 x 2, imported, transformed and projected back: {large_s:.0f} s in {large_gb:.2f} GB; "
        f"{large_s / usual_s:.1f} x the time of 61 x 61 ({usual_s:.1f} s), where N log N is {bound:.1f} x"
    )
