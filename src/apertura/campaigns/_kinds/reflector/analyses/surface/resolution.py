"""What the Backus-Gilbert method adds to a surface: each point's resolution and noise."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, View
from apertura.campaigns._kinds.reflector.analyses.surface import pages
from apertura.campaigns._kinds.reflector.analyses.surface.stored import Figures

if TYPE_CHECKING:
    from apertura.engine.reflector._retrieval import Surface

_MEANING = [
    "Each point of the surface map is an average. Its resolution is the side of a square with the same weight: "
    "a small bump of volume V reads V / resolution^2. At a rim or a shadow the average is one-sided, and smaller.",
    "Sigma is the standard deviation of that point's axial error. For less, raise analysis.surface.resolution_m.",
]


def arrays(surface: "Surface") -> dict[str, Array]:
    if surface.averaging is None:
        return {}
    asked = np.s_[:: surface.grid.stride, :: surface.grid.stride]
    maps = {"resolution": surface.averaging.resolution_m, "axial_sigma": surface.averaging.sigma_m}
    return {
        name: Array(np.where(surface.valid, values, np.nan)[asked], ("y", "x"), "m")
        for name, values in maps.items()
    }


def figures(surface: "Surface") -> Figures:
    if surface.averaging is None:
        return {}
    resolution_m, sigma_m = (each[surface.valid] for each in vars(surface.averaging).values())
    return {
        "resolution_m": float(np.median(resolution_m)),
        "finest_resolution_m": float(resolution_m.min()),
        "coarsest_resolution_m": float(resolution_m.max()),
        "point_sigma_mm": float(np.median(sigma_m)) * 1e3,
    }


def _map(result: Result, title: str, array: str, unit: str, per_metre: float) -> MapView:
    values = result.read(array) * per_metre
    top = float(f"{1.1 * np.nanquantile(values, 0.99):.2g}")
    outlined = replace(pages.error_map(result), trusted=None, labels=[], gaps="")
    return replace(outlined, title=title, values=values, unit=unit, limits=(0, top), palette="level")


def _page(result: Result, selection: Selection) -> Page:
    found = result.summary["figures"]
    maps: list[View] = [
        _map(result, "Resolution", "resolution", "m", 1),
        _map(result, "Sigma", "axial_sigma", "mm", 1e3),
    ]
    typical = (
        f"The median resolution is {found['resolution_m']:.3g} m, and the median sigma "
        f"{found['point_sigma_mm']:.2g} mm. Blank: in shadow, or not seen."
    )
    return Page("Resolution and noise of each point", maps, [typical, *_MEANING])


def _sheet(result: Result, selection: Selection) -> CsvTable:
    x, y = np.meshgrid(result.read("x").round(12), result.read("y").round(12))
    columns = {
        "x_m": x,
        "y_m": y,
        "axial_mm": result.read("axial") * 1e3,
        "sigma_mm": result.read("axial_sigma") * 1e3,
        "resolution_m": result.read("resolution"),
    }
    is_known = np.isfinite(columns["resolution_m"])
    return CsvTable(list(columns), 1, lambda _: [values[is_known] for values in columns.values()], _MEANING)


OUTPUT = Output(_page, _sheet, needs=("resolution", 'Set analysis.surface.method = "backus-gilbert"'))
