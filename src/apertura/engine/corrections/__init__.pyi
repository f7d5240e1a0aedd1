from ._drift import remove_drift
from ._gate import time_gate

__all__ = ["remove_drift", "time_gate"]
