"""The kinds of campaign, by the manifest's `kind`."""

from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.planar import PLANAR
from apertura.campaigns._kinds.reflector import REFLECTOR

KINDS: dict[str, Kind] = {"planar": PLANAR, "reflector": REFLECTOR}
