from ._methods import remove_drift, time_gate

__all__ = ["remove_drift", "time_gate"]
