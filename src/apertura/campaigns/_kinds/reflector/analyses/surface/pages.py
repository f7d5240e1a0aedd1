"""Reflector results as pages of maps, curves and tables."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    MapView,
    Page,
    Selection,
    TableView,
    View,
    cell,
    gap_notes,
    with_gaps,
)
from apertura.campaigns._kinds.reflector.analyses.surface import level_maps, stored, worklist
from apertura.campaigns._kinds.reflector.analyses.surface.sheets import GAIN, ZERNIKE
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of, layout_of
from apertura.engine._base import Mask, Real, decibels
from apertura.engine.reflector._layout import Layout

_WORST = 5
_FIRST_SCREWS = 40
_ILLUMINATION_DB = 25.0
_DECIMALS = {"m": 3, "mm": 4, "turns": 2}
_ZERNIKE_NAMES = {
    (0, 0): "piston",
    (1, 1): "tilt",
    (2, 0): "defocus",
    (2, 2): "astigmatism",
    (3, 1): "coma",
    (3, 3): "trefoil",
    (4, 0): "spherical",
}
_UNITS = {unit: unit for unit in ("m", "mm", "um", "s", "ms", "deg", "rad", "arcsec", "steps")} | {
    "percent": "%",
    "db": "dB",
    "dbi": "dBi",
}
_FIGURES: list[tuple[str, str, int, *tuple[str, ...]]] = [
    ("Surface rms, plain and weighted", "mm", 4, "rms_mm", "weighted_rms_mm"),
    ("Noise in the map, and in a typical piston", "mm", 4, "noise_rms_mm", "panel_sigma_mm"),
    ("Half-path rms, now and adjusted", "mm", 4, "half_path_rms_mm", "half_path_rms_adjusted_mm"),
    (
        "Ruze efficiency, now and adjusted",
        "%",
        2,
        "ruze_efficiency_percent",
        "ruze_efficiency_adjusted_percent",
    ),
    ("Gain, now and adjusted", "dBi", 2, "gain_dbi", "gain_adjusted_dbi"),
    ("Edge taper", "dB", 1, "edge_taper_db"),
    ("Efficiency of taper and shadows", "%", 1, "aperture_efficiency_percent"),
    ("Beam direction u, v", "arcsec", 1, "beam_u_arcsec", "beam_v_arcsec"),
    ("Pointing offset u, v", "arcsec", 1, "pointing_u_arcsec", "pointing_v_arcsec"),
    ("Its sigma", "arcsec", 1, "pointing_u_sigma_arcsec", "pointing_v_sigma_arcsec"),
    ("Feed offset x, y, z", "mm", 2, "feed_x_mm", "feed_y_mm", "feed_z_mm"),
    ("Its sigma", "mm", 2, "feed_x_sigma_mm", "feed_y_sigma_mm", "feed_z_sigma_mm"),
    ("Subreflector offset x, y, z", "mm", 2, *(f"subreflector_{axis}_mm" for axis in "xyz")),
    ("Its sigma", "mm", 2, *(f"subreflector_{axis}_sigma_mm" for axis in "xyz")),
    ("Coma that the screws leave, half-path rms", "mm", 3, "coma_left_mm"),
    ("Lag of the data behind the mount", "steps", 3, "lag_steps"),
    ("The same in time", "s", 3, "lag_s"),
    ("Phase from the weather, rms", "deg", 1, "weather_deg"),
    ("Misfit of the worst map, over its noise", "", 2, "misfit_over_noise"),
    ("Starts, and those that agree", "", 0, "starts", "starts_that_agree"),
    ("Signal to noise", "dB", 1, "snr_db"),
    ("Resolution, and by the map's width alone", "m", 3, "resolution_m", "width_resolution_m"),
    ("Step of the map", "m", 3, "step_m"),
    ("Harmonics and singular values kept", "", 0, "harmonics", "singular_values"),
    ("Noisy-harmonic threshold", "%", 0, "noisy_harmonic_percent"),
    ("Undetermined panels", "", 0, "undetermined_panels"),
]


def beam(result: Result, selection: Selection) -> Page:
    if "map" in result.arrays:
        return level_maps.measured_page(result, selection)
    u, v, value = np.degrees(result.read("u")), np.degrees(result.read("v")), result.read("value")
    # Cells a little wider than the samples' spacing, so that jitter leaves none empty.
    planned = [side * result.summary.get("half_width_deg", 0) for side in (-1, 1)]  # of an unfinished scan
    spans = [np.append(cosine, planned) for cosine in (u, v)]
    x, y = (
        np.linspace(c.min(), c.max(), max(3, round(np.ptp(c) / result.summary["step_deg"] / 1.1)))
        for c in spans
    )
    column, row = (np.rint((c - axis[0]) / (axis[1] - axis[0])).astype(int) for c, axis in ((u, x), (v, y)))
    level = np.full((y.size, x.size), np.nan)
    np.fmax.at(level, (row, column), decibels(value / max(np.abs(value).max(), 1e-300)))
    view = MapView(
        "Amplitude", "u (deg)", "v (deg)", x, y, level, "dB", (-selection.range_db, 0), place=_pointing
    )
    view = with_gaps(view, blank="no sample lies there")
    return Page("Beam map", [view], [*result.summary["notes"], *gap_notes([view])])


def _pointing(u_deg: float, v_deg: float) -> str:
    """Say where the dish pointed for a sample. It sees the source above its axis when it points below it."""
    offsets = f"azimuth {u_deg + 0.0:+.3g} on the sky, elevation {0.0 - v_deg:+.3g}"
    return f"u {u_deg:.3g}, v {v_deg:.3g} deg (dish off by {offsets})"


def dish_map(result: Result, title: str, values_mm: Real, trusted: Mask, untrusted: str) -> MapView:
    """A signed map with the panels' outlines, on a scale that holds the worst panel but not a noisy rim."""
    shown = np.abs(values_mm[trusted & np.isfinite(values_mm)])
    reach = np.quantile(shown, 0.998) if shown.size else 0
    if shown.size and "planes" in result.arrays:
        worst_mm = 1e3 * np.abs(result.read("planes")[:, 0] * result.read("determined")).max()
        reach = max(np.quantile(shown, 0.98), worst_mm)
    limit = float(f"{max(reach, 1e-4):.2g}")
    axes = "x (m)", "y (m)", result.read("x"), result.read("y")
    view = MapView(title, *axes, values_mm, "mm", (-limit, limit), "signed", trusted, untrusted)
    panels = layout_of(stored.dish_keys(result))
    if panels is None:
        return view
    names = (f"{ring + 1}-{number + 1}" for ring, number in zip(panels.ring, panels.number, strict=True))
    labels = list(zip(*panels.label_places(), names, strict=True))
    return replace(view, outlines=panels.outlines(), labels=labels, place=partial(_on_panel, panels))


def _on_panel(panels: Layout, x: float, y: float) -> str:
    place = f"x {round(x, 9) + 0.0:.4g}, y {round(y, 9) + 0.0:.4g} m"
    if not panels.covers(np.array(x), np.array(y)):
        return f"{place}, on no panel"
    panel = int(panels.panel_at(np.array(x), np.array(y)))
    return f"ring {panels.ring[panel] + 1}, panel {panels.number[panel] + 1} ({place})"


def _with_rms(title: str, result: Result) -> str:
    """Return a page's title with the surface's rms, which is then in view with every map of it."""
    return f"{title}; rms {result.summary['figures']['rms_mm']:.3g} mm"


def error_map(result: Result, component: str = "axial") -> MapView:
    values = result.read(component) * 1e3
    view = dish_map(result, f"{component.title()} error", values, result.read("valid"), "in shadow")
    return with_gaps(view, blank=_hole(result), hatched="in shadow or too dark, so filled in from around")


def _hole(result: Result) -> str:
    """Say what is blank inside the rim, if anything is."""
    radius_m = stored.dish_keys(result).blockage_radius_m
    return f"the central {2 * radius_m:g} m is blocked" if radius_m else ""


def panel_map(result: Result) -> MapView:
    x, y = np.meshgrid(result.read("x"), result.read("y"))
    panels = stored.layout(result)
    fitted = panels.axial(result.read("planes"), x, y) * 1e3
    fitted[~np.isfinite(result.read("axial"))] = np.nan
    determined = result.read("determined")[panels.panel_at(x, y)]
    view = dish_map(result, "Fitted panels", fitted, determined, "undetermined")
    return with_gaps(view, blank=_hole(result), hatched="panels that the data cannot determine")


def worst_panels(result: Result) -> TableView:
    """By the largest error at a corner."""
    columns = stored.panel_columns(result)
    corner = np.abs(result.read("planes")).sum(axis=1) * columns["determined"]
    rows = [row for row in np.argsort(-corner) if columns["determined"][row]]
    shown = "ring", "panel", "piston_mm", "sigma_mm", "radial_mm", "around_mm", "mean_mm"
    table = _table({name: columns[name][rows] for name in shown})
    return replace(table, places=np.column_stack(stored.layout(result).label_places())[rows], brief=_WORST)


def surface(result: Result, selection: Selection) -> Page:
    view = error_map(result, selection.component or "axial")
    return Page(
        _with_rms("Surface", result),
        [view],
        [*result.summary["notes"], _in_words(result), *gap_notes([view])],
    )


def illumination(result: Result, selection: Selection) -> Page:
    level, limits = decibels(result.read("amplitude")), (-min(selection.range_db, _ILLUMINATION_DB), 0)
    outlined = replace(error_map(result), trusted=None, keeps="dips")
    view = replace(outlined, title="Amplitude", values=level, unit="dB", limits=limits, palette="level")
    view = with_gaps(view, blank=_hole(result))
    if dish_of(stored.dish_keys(result)).struts.count:
        view = replace(view, gaps=f"{view.gaps} The struts cast shadows, as dark lines.".lstrip())
    taper = f"Edge taper: {result.summary['figures']['edge_taper_db']:.1f} dB."
    return Page("Illumination", [view], [taper, *gap_notes([view])])


def panels(result: Result, selection: Selection) -> Page:
    notes = list(result.summary["notes"])
    if stored.has_worklist(result):
        notes.append(f"To adjust: {worklist.count(result)}. The result worklist has their moves.")
    views: list[View] = [panel_map(result), worst_panels(result)]
    return Page(_with_rms("Panels, and the worst", result), views, notes + gap_notes(views))


def work_list(result: Result, selection: Selection) -> Page:
    title, columns = _with_rms(f"Work list: {worklist.count(result)}", result), worklist.columns(result)
    errors = panel_map(result)
    if not result.summary["worklist"]["panels"]:
        return Page(title, [errors], worklist.notes(result) + gap_notes([errors]))
    listed = result.read("screw_significant")[result.read("screw_number") == 0]
    under = stored.layout(result).panel_at(*np.meshgrid(errors.x, errors.y))
    errors = replace(
        errors,
        title="Error of the listed panels",
        values=errors.values * listed[under],
        labels=[label for label, is_listed in zip(errors.labels, listed, strict=True) if is_listed],
    )
    if not listed.all():
        errors = replace(errors, gaps=f"Panels that are not listed are drawn as 0. {errors.gaps}".rstrip())
    table = replace(_move_table(result, columns), brief=_FIRST_SCREWS)
    notes = worklist.notes(result) + gap_notes([errors])
    return Page(f"{title}; positive is towards the focus", [errors, table], notes)


def moves(name: str, result: Result, selection: Selection) -> Page:
    """`name` is "screw" or "actuator"."""
    errors = replace(panel_map(result), title="Panel error; the table corrects it")
    views: list[View] = [errors, _move_table(result, stored.move_columns(result, name))]
    title = _with_rms(f"{name.title()}s: positive is towards the focus", result)
    return Page(title, views, stored.move_notes(result, name) + gap_notes(views))


def zernike(result: Result, selection: Selection) -> Page:
    terms = zip(result.read("zernike_orders").tolist(), result.read("zernike") * 1e3, strict=True)
    rows = [[str(n), str(m), cell(value, 4), _ZERNIKE_NAMES.get((n, abs(m)), "")] for (n, m), value in terms]
    table = TableView(["n", "m", "coefficient\nmm", ""], rows)
    return Page("Zernike terms", [table], [*result.summary["notes"], ZERNIKE])


def efficiency(result: Result, selection: Selection) -> Page:
    ghz = result.read("frequency") / 1e9
    gain = 10 * np.log10(np.maximum(result.read("gain"), 1e-30))
    top = 5.0 * math.ceil(gain.max() / 5)

    def view(title: str, label: str, states: Real, limits: tuple[float, float]) -> CurveView:
        names = ("now", "adjusted")
        curves = [
            Curve(name, ghz, y, np.ones(ghz.size, bool)) for name, y in zip(names, states, strict=False)
        ]
        return CurveView(title, "frequency (GHz)", label, curves, limits)

    ruze = view("Surface", "Ruze efficiency (%)", 100 * result.read("ruze_efficiency"), (0, 100))
    return Page("Efficiency", [ruze, view("Aperture", "gain (dBi)", gain, (top - 35, top))], [GAIN])


def singular_values(result: Result, selection: Selection) -> Page:
    values, kept = result.read("singular_values"), result.read("singular_values_kept")
    found = result.summary["figures"]
    rank, highest = np.arange(1.0, values.shape[1] + 1), int(np.flatnonzero(kept > 1).max(initial=0))
    orders = sorted({round(share * highest) for share in (0, 0.25, 0.5, 0.8)})
    rank = rank[: kept[0] + 8]
    curves = [Curve(f"harmonic {i}", rank, decibels(values[i, : rank.size]), rank <= kept[i]) for i in orders]
    cut = decibels(np.full(rank.size, found["singular_value_cut"]))
    curves.append(Curve("the cut", rank, cut, rank > 0))
    view = CurveView("Singular values", "rank", "level (dB)", curves, (-40, 0), "dropped")
    note = (
        f"Cut at {found['singular_value_cut']:g} of the largest. Kept: {found['harmonics']} harmonics and "
        f"{found['singular_values']:,} values, for a resolution of {found['resolution_m']:.3g} m."
    )
    return Page("SVD", [view], [note])


def figures(result: Result, selection: Selection) -> Page:
    found = result.summary["figures"]
    rows = [
        [label, ", ".join(cell(found[key], decimals) for key in keys), unit]
        for label, unit, decimals, *keys in _FIGURES
        if all(key in found for key in keys) and any(found[key] is not None for key in keys)
    ]
    shown = {key for _, _, _, *keys in _FIGURES if all(key in found for key in keys) for key in keys}
    rows += [
        _figure_row(key, value)
        for key, value in found.items()
        if key not in shown and key != "singular_value_cut" and value is not None
    ]
    return Page("Figures", [TableView(["", "value", "unit"], rows)], [*result.summary["notes"], GAIN])


def _figure_row(key: str, value: float) -> list[str]:
    """A figure that has no label of its own goes by its key, which ends in its unit."""
    name, _, ending = key.rpartition("_")
    if ending not in _UNITS:
        name = key
    digits = np.format_float_positional(float(value), 3, fractional=abs(value) >= 1000, trim="-")
    return [name.replace("_", " ").capitalize(), digits, _UNITS.get(ending, "")]


def overview(results: Mapping[str, Result]) -> Page:
    if "surface" not in results:
        page = beam(results["beam"], Selection())
        return replace(page, notes=[*page.notes, "Add [analysis.surface] to the manifest for a surface."])
    result = results["surface"]
    found = result.summary["figures"]
    optics = f"{stored.optics_note(result)} SNR {found['snr_db']:.0f} dB."
    notes = [*result.summary["notes"], _in_words(result), optics]
    if "planes" not in result.arrays:
        return Page("Surface", [error_map(result)], notes)
    worst = [
        f"Worst: ring {r[0]}, panel {r[1]}, piston {r[2]} +/- {r[3]}, tilts {r[4]}, {r[5]} mm."
        for r in worst_panels(result).rows[:1]
    ]
    maps: list[View] = [error_map(result), panel_map(result)]
    if not stored.has_worklist(result):
        return Page("Surface", maps, notes + worst)
    title = f"Work list: {worklist.count(result)}. Surface"
    return Page(title, maps, [worklist.gains(result), *notes, *worst])


def headline(result: Result) -> str:
    found = result.summary["figures"]
    surface = f"rms {found['rms_mm']:.3g} mm, Ruze {found['ruze_efficiency_percent']:.1f} %"
    return f"adjust {worklist.count(result)}; {surface}" if stored.has_worklist(result) else surface


def _in_words(result: Result) -> str:
    found = result.summary["figures"]
    text = (
        f"rms {found['rms_mm']:.3g} mm, weighted {found['weighted_rms_mm']:.3g} mm, "
        f"noise {found['noise_rms_mm']:.2g} mm. Ruze efficiency {found['ruze_efficiency_percent']:.1f} %"
    )
    if (adjusted := found["ruze_efficiency_adjusted_percent"]) is not None:
        text += f", adjusted {adjusted:.1f} %"
    text += f". Resolution {found['resolution_m']:.3g} m"
    if found["harmonics"]:
        text += f" ({found['harmonics']} harmonics, {found['singular_values']:,} values)"
    return f"{text}."


def _table(columns: stored.Columns) -> TableView:
    """A column's unit, which ends its name, sets its decimals."""
    cells = []
    for name, values in columns.items():
        decimals = _DECIMALS.get(name.rpartition("_")[2], 0)
        cells.append([cell(None if math.isnan(value) else value, decimals) for value in values])
    headings = [name.replace("_", "\n") for name in columns]
    return TableView(headings, [list(row) for row in zip(*cells, strict=True)])


def _move_table(result: Result, columns: stored.Columns) -> TableView:
    flags = np.where(columns.pop("significant"), "", "leave" if stored.has_worklist(result) else "< sigma")
    flags = np.where(columns.pop("determined"), flags, "undetermined")
    # The places go last, so that a narrow screen shows the move.
    x, y = columns["x_m"], columns["y_m"] = columns.pop("x_m"), columns.pop("y_m")
    table = _table(columns)
    rows = [[*row, str(flag)] for row, flag in zip(table.rows, flags, strict=True)]
    return TableView([*table.headings, ""], rows, np.column_stack([x, y]))
