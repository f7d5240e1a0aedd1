"""Corrections of the range's errors, for a scan of any geometry: drift, leakage, cable, echoes and spikes."""
