"""[clean]: the shared corrections, and those that need a plane."""

from typing import Annotated, Literal

from apertura.campaigns._corrections.manifest import Clean
from apertura.campaigns._manifest.common import AnyCase, FileNames


class PlanarClean(Clean):
    average: FileNames = ()
    spikes: Annotated[Literal["report", "repair"] | None, AnyCase] = None
