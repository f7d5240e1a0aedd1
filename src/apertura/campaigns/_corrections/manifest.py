"""The keys of [clean], which names the corrections to apply to the samples."""

from typing import Annotated, Literal

from apertura.campaigns._manifest.common import AnyCase, FileName, FileNames, Positive, Section


class GateKeys(Section):
    echo_mm: Positive | None = None

    def echo_m(self, distance_m: float) -> float:
        """Return the nearest echo's extra path. By default that echo goes back to the antenna and out again."""
        return self.echo_mm / 1e3 if self.echo_mm else 2 * distance_m


class Clean(Section):
    leakage: FileName | None = None
    loopback: FileName | None = None
    gate: GateKeys | None = None
    average: FileNames = ()
    spikes: Annotated[Literal["report", "repair"] | None, AnyCase] = None
