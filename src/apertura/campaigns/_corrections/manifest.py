"""The keys of [clean], which names the corrections to apply to the samples."""

from typing import Annotated, Literal

from apertura.campaigns._manifest.common import AnyCase, FileName, FileNames, Positive, Section


class GateKeys(Section):
    echo_mm: Positive | None = None


class Clean(Section):
    leakage: FileName | None = None
    loopback: FileName | None = None
    gate: GateKeys | None = None
    average: FileNames = ()
    spikes: Annotated[Literal["report", "repair"] | None, AnyCase] = None
