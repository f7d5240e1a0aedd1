"""A thousand seeded kills and device faults, over every pair of drivers. Each scan must equal its undisturbed twin."""

import sys
import tempfile
from collections import Counter
from itertools import count, product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from storms import ride_out_a_storm

from apertura.devices._registry import driver_names

EVENTS, IN_A_SCAN = 1_000, 44

if __name__ == "__main__":
    pairs = list(product(driver_names("analyser"), [*driver_names("scanner"), *driver_names("mount")]))
    total = Counter()
    for seed in count():
        if seed >= len(pairs) and total.total() >= EVENTS:
            break
        analyser, positioner = pairs[seed % len(pairs)]
        with tempfile.TemporaryDirectory() as folder:
            struck = ride_out_a_storm(Path(folder), positioner, analyser, IN_A_SCAN, seed)
        total += struck
        print(f"{positioner} and {analyser}: {struck.total()} events, and the same points", flush=True)
    print(f"{total.total():,} events lost or misplaced no point: {dict(total)}")
