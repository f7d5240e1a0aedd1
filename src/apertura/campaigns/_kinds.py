"""The kinds of campaign, by the manifest's `kind`."""

from apertura.campaigns._kind import Kind
from apertura.campaigns._planar import PLANAR
from apertura.campaigns._reflector import REFLECTOR

KINDS: dict[str, Kind] = {"planar": PLANAR, "reflector": REFLECTOR}
