"""How the maps of several focus positions are held in `Samples`.

There is one scan for each entry of dish.refocus_mm, in that order, named by `scan_names`: "beam", "beam_2" and so on.
The positions themselves stay in the manifest, so that a wrong one is corrected without a new import.

A scan's `level` says what its values are. They are stored as complex numbers with no imaginary part.

- None: the complex field.
- "amplitude": the field's magnitude, linear, with noise added before detection.
- "power": linear, in any unit, with the sky and noise added after detection. It may be negative.

Each map has its own directions, gain and pointing error. Times and returns to the source are held as in a complex map.
"""

from apertura.campaigns._core.samples import Samples, Scan


def scan_names(count: int) -> list[str]:
    """Return the names of the scans of this many focus positions."""
    return ["beam", *(f"beam_{number}" for number in range(2, count + 1))]


def beam_scans(samples: Samples) -> list[Scan]:
    """Return the scan of each focus position, in order."""
    return [samples.scans[name] for name in scan_names(len(samples.scans)) if name in samples.scans]
