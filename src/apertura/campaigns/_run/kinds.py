"""The kinds of campaign, by the manifest's `kind`."""

from apertura.campaigns._kinds.cylindrical import CYLINDRICAL
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.planar import PLANAR
from apertura.campaigns._kinds.reflector import REFLECTOR
from apertura.campaigns._kinds.spherical import SPHERICAL
from apertura.campaigns._kinds.turntable import TURNTABLE

KINDS: dict[str, Kind] = {
    "planar": PLANAR,
    "reflector": REFLECTOR,
    "spherical": SPHERICAL,
    "cylindrical": CYLINDRICAL,
    "turntable": TURNTABLE,
}
