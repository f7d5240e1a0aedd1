"""Two dish campaigns to time: each is a manifest and a beam table, with nothing stored yet."""

import math

import numpy as np

from apertura.engine.reflector._geometry import Dish, Source, Struts
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._quadrature import quadrature
from apertura.engine.reflector._radiation import DishRadiation
from apertura.engine.reflector._rings import RingLayout

TOWER_PANELS = RingLayout(
    (0.375, 1.265, 1.82, 2.605, 3.22, 4.04, 4.78, 5.435, 6.0), (12, 12, 24, 24, 48, 48, 48, 48)
)
TOWER = f"""
format = 1
kind = "reflector"
import.beam = "beam.csv"
analysis.surface.step_m = 0.05
[source]
frequency_ghz = 104
azimuth_deg = 250
elevation_deg = 9
range_m = 315
[dish]
diameter_m = 12
focal_length_m = 4.8
blockage_diameter_m = 0.75
pivot_m = -2.18
refocus_mm = 90
struts = {{ count = 4, width_m = 0.075, first_deg = 45 }}
ring_radii_m = {list(TOWER_PANELS.radii_m)}
panels_per_ring = {list(TOWER_PANELS.counts)}
"""
LARGE_PANELS = RingLayout(tuple(np.linspace(4, 50, 17).tolist()), (40,) * 2 + (80,) * 4 + (160,) * 10)
LARGE = f"""
format = 1
kind = "reflector"
import.beam = "beam.csv"
analysis.surface = {{}}
source.frequency_ghz = 22
[dish]
diameter_m = 100
focal_length_m = 30
blockage_diameter_m = 8
ring_radii_m = {list(LARGE_PANELS.radii_m)}
panels_per_ring = {list(LARGE_PANELS.counts)}
"""


def dish_264(folder):
    """A 12 m dish on a tower at 315 m: 80 x 80 timed samples with jitter. Returns the true planes."""
    dish = Dish(6, 4.8, 0.375, -2.18, 0.09, Struts(4, 0.075, math.pi / 4))
    kernel, rng = Kernel(dish, Source(104e9, (315.0,))), np.random.default_rng(0)
    planes = rng.normal(0, 3e-5, (len(TOWER_PANELS), 3))
    across, up = raster(kernel, 80, 0.75, jitter=0.04)
    source_elevation = math.radians(9)
    azimuth, elevation = across / math.cos(source_elevation), source_elevation + up
    u = math.cos(source_elevation) * np.sin(azimuth)
    v = np.cos(elevation) * math.sin(source_elevation)
    v -= np.sin(elevation) * math.cos(source_elevation) * np.cos(azimuth)
    values = beam(kernel, TOWER_PANELS, planes, u, v, snr_db=66)
    columns = [0.5 * np.arange(u.size), 250 + np.degrees(azimuth), np.degrees(elevation)]
    write(folder, TOWER, "time_s,az_deg,el_deg,re,im", [*columns, values.real, values.imag])
    return planes


def dish_2000(folder):
    """A 100 m dish in the far field: 256 x 256 samples. Returns the true planes."""
    kernel, rng = Kernel(Dish(50, 30, 4), Source(22e9)), np.random.default_rng(0)
    planes = rng.normal(0, 3e-4, (len(LARGE_PANELS), 3)) * [1, 0, 0]
    u, v = raster(kernel, 256, 0.75, jitter=0)
    values = beam(kernel, LARGE_PANELS, planes, u, v, snr_db=80)
    write(folder, LARGE, "u,v,re,im", [u, v, values.real, values.imag])
    return planes


def raster(kernel, side, step, jitter):
    """Two angles for each sample. `step` and `jitter` are in beamwidths."""
    axis = (np.arange(side) - (side - 1) / 2) * step
    beams = np.array(np.meshgrid(axis, axis)).reshape(2, -1)
    beams += np.random.default_rng(1).normal(0, jitter, beams.shape)
    return beams * kernel.source.wavelength_m / (2 * kernel.dish.radius_m)


def beam(kernel, layout, planes, u, v, snr_db):
    """From the engine's own fast sum, since physical optics would take minutes. So it tests speed, not physics."""
    dish, k = kernel.dish, kernel.source.k
    points = quadrature(dish, layout, 1.5 * k * np.hypot(u, v).max())
    x, y = points.x_m, points.y_m
    rho, axial = np.hypot(x, y), (planes[points.panel] * layout.shapes(points.panel, x, y)).sum(axis=1)
    field = 0.25 ** ((rho / dish.radius_m) ** 2) * Nominal(kernel).phasor(x, y)
    field = field * np.exp(1j * k * dish.path_per_axial(rho) * axial)
    values = DishRadiation(kernel, u, v, x, y).forward(points.area_m2 * field)
    noise = np.random.default_rng(2).normal(size=(u.size, 2)) @ [1, 1j]
    return values / np.abs(values).max() + 10 ** (-snr_db / 20) * noise


def write(folder, manifest, heading, columns):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "campaign.toml").write_text(manifest)
    np.savetxt(folder / "beam.csv", np.column_stack(columns), "%.10g", ",", header=heading, comments="")
