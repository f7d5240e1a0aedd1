"""The keys of [clean], which names the corrections to apply to the samples."""

from apertura.campaigns._manifest.common import FileName, Positive, Section


class GateKeys(Section):
    echo_mm: Positive | None = None

    def echo_m(self, default_m: float) -> float:
        """Return the nearest echo's extra path. The kind gives the default."""
        return self.echo_mm / 1e3 if self.echo_mm else default_m


class Clean(Section):
    leakage: FileName | None = None
    loopback: FileName | None = None
    gate: GateKeys | None = None
