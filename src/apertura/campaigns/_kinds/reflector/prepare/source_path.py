"""Where the source stood for each sample of a beam map, and how far the dish's elevation changed."""

import math

from apertura.campaigns._core.samples import Scan
from apertura.engine._base import Real

_SAGS_DEG = 15.0


def source_path(scan: Scan) -> tuple[Real, Real] | None:
    """Return the source's azimuth and elevation at each sample, if the samples have them."""
    if "source_azimuth_rad" not in scan.positions:
        return None
    return scan.positions["source_azimuth_rad"], scan.positions["source_elevation_rad"]


def elevation_range_deg(scan: Scan) -> tuple[float, float] | None:
    """Return the lowest and highest elevation of a moving source."""
    if (path := source_path(scan)) is None:
        return None
    return math.degrees(path[1].min()), math.degrees(path[1].max())


def elevation_in_words(low_deg: float, high_deg: float) -> str:
    change = high_deg - low_deg
    return (
        f"The source's elevation changed by {change:.1f} deg, between {low_deg:.1f} and {high_deg:.1f} deg."
    )


def sag_warnings(key: str, low_deg: float, high_deg: float) -> list[str]:
    if high_deg - low_deg < _SAGS_DEG:
        return []
    return [
        f"The elevation changed by {high_deg - low_deg:.0f} deg during {key}. A dish sags with elevation, so the "
        "surface is a blend of its shapes, and the standard deviations leave that out. Map nearer to the source's "
        "transit, or faster."
    ]
