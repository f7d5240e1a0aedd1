"""The kinds of campaign, by the manifest's `kind`."""

from apertura.campaigns._kind import Kind
from apertura.campaigns._planar import PLANAR

KINDS: dict[str, Kind] = {"planar": PLANAR}
