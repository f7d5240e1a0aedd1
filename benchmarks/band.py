"""How often the 95 % band holds the true pattern, on random arrays with closed-form fields."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from planes import PLANES, coverage_on

ANTENNAS = 8

if __name__ == "__main__":
    print(f"{'':16} absolute  worst scan  against the peak  band over error")
    for plane in PLANES:
        with tempfile.TemporaryDirectory() as folder:
            rows = coverage_on(Path(folder), plane, ANTENNAS, seed=1)
        absolute, relative, width = rows.mean(axis=0)
        print(f"{plane:16} {absolute:8.1%} {rows[:, 0].min():11.1%} {relative:17.1%} {width:16.1f}")
