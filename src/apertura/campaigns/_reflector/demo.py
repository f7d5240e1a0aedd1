"""The reflector demonstration: a small dish with every panel a little out, and one well out."""

from apertura.campaigns._views import Sheet

_MANIFEST = """\
format = 1
kind = "reflector"
title = "Demo: simulated 6 m dish with one raised panel"

[dish]
diameter_m = 6.0
focal_length_m = 2.4
ring_radii_m = [0.3, 1.2, 2.1, 3.0]
panels_per_ring = [8, 16, 24]
struts = { count = 4, width_m = 0.06, first_deg = 45 }
screws = { pitch_mm = 0.5 }

[source]
frequency_ghz = 30.0

[simulation]
points = 45
piston_rms_mm = 0.05
tilt_rms_mm = 0.03
panels = [{ ring = 3, panel = 5, piston_mm = 0.3 }]
pointing_arcsec = [40, -25]
feed_offset_mm = [0, 0, 2]
snr_db = 75

[analysis.surface]
"""


def dish_demo() -> tuple[str, dict[str, Sheet]]:
    return _MANIFEST, {}
