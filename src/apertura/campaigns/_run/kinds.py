"""The kinds of campaign, by the manifest's `kind`.

Each is imported when it is first asked for, so that a command pays only for the kind that it works on.
"""

from collections.abc import Callable, Iterator, Mapping

from apertura.campaigns._kinds.kind import Kind


def _planar() -> Kind:
    from apertura.campaigns._kinds.planar import PLANAR

    return PLANAR


def _reflector() -> Kind:
    from apertura.campaigns._kinds.reflector import REFLECTOR

    return REFLECTOR


def _spherical() -> Kind:
    from apertura.campaigns._kinds.spherical import SPHERICAL

    return SPHERICAL


def _cylindrical() -> Kind:
    from apertura.campaigns._kinds.cylindrical import CYLINDRICAL

    return CYLINDRICAL


def _turntable() -> Kind:
    from apertura.campaigns._kinds.turntable import TURNTABLE

    return TURNTABLE


_LOADERS: dict[str, Callable[[], Kind]] = {
    "planar": _planar,
    "reflector": _reflector,
    "spherical": _spherical,
    "cylindrical": _cylindrical,
    "turntable": _turntable,
}


class _Kinds(Mapping[str, Kind]):
    def __getitem__(self, name: str) -> Kind:
        return _LOADERS[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(_LOADERS)

    def __len__(self) -> int:
        return len(_LOADERS)


KINDS: Mapping[str, Kind] = _Kinds()
