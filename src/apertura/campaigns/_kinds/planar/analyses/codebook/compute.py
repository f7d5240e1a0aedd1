"""The codebook result: beams that were each measured as a campaign, against what each should be."""

import math
from typing import Any

import numpy as np

from apertura.campaigns._analyses.result import figure_row
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet, tracked
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import band, same_frequencies
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.analysis import CodebookKeys
from apertura.campaigns._kinds.planar.prepare.beam import beam_of
from apertura.campaigns._kinds.planar.prepare.model import models_of
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._manifest.common import analysis_keys
from apertura.engine._base import Real
from apertura.engine.patterns._directions import angles


def compute_codebook(manifest: PlanarManifest, context: Context) -> Computed:
    keys = analysis_keys(manifest, "codebook", CodebookKeys)
    beams, warnings = list[tuple[Real, list[dict[str, Any]]]](), []
    for name in tracked(keys.beams, "Codebook", context.progress):
        with context.other("analysis.codebook.beams", name) as other:
            scan: Prepared = other.data(quiet)
            if scan.manifest.antenna.array is None:
                raise InputError(f"{other.path} has no antenna.array. Add it, with the beam's steer_deg.")
            if beams and not same_frequencies(scan.near.frequency_hz, beams[0][0]):
                raise InputError(
                    f"{other.path} has {band(scan.near.frequency_hz)}, and the first beam "
                    f"{band(beams[0][0])}. Choose the same analysis.frequencies_ghz."
                )
            beams.append((scan.near.frequency_hz, _rows(scan)))
        if any(row["measured_theta_deg"] > row["valid_angle_deg"] for row in beams[-1][1]):
            warnings.append(
                f"The beam of {name} lies beyond its valid angle: do not trust its row. Scan a larger plane."
            )
    table = [list(rows) for rows in zip(*(rows for _, rows in beams), strict=True)]
    reference = int(np.argmin([abs(row["steer_theta_deg"]) for row in table[0]]))
    for rows in table:
        for side in ("measured", "predicted"):
            levels = [row.pop(f"{side}_level_db") for row in rows]
            for row, level in zip(rows, levels, strict=True):
                row[f"{side}_scan_loss_db"] = levels[reference] - level
    note = f"Scan loss is against {keys.beams[reference]}, and holds only if all beams were measured with one set-up."
    arrays = {"frequency": Array(beams[0][0], ("frequency",), "Hz")}
    return Computed(arrays, {"names": list(keys.beams), "beams": table, "notes": [note]}, warnings)


def _rows(scan: Prepared) -> list[dict[str, Any]]:
    array, co, rows = scan.manifest.antenna.array, scan.polarization, []
    assert array
    model_at = models_of(scan.manifest.model_copy(update={"model": None}), co)
    for index, hertz in enumerate(scan.near.frequency_hz.tolist()):
        own, centres = beam_of(scan, index), []
        row: dict[str, Any] = {
            "frequency_hz": hertz,
            "steer_theta_deg": array.steer_deg[0],
            "steer_phi_deg": array.steer_deg[1],
        }
        for side, beam in (
            ("measured", own),
            ("predicted", model_at(hertz).beam.valid_to(own.valid_rad)),
        ):
            found = beam.figures(co)
            centres.append(beam.centre(co, found))
            theta, phi = np.degrees(angles(*centres[-1][:2])).tolist()
            known = figure_row(found, hertz, own.valid_rad, both=False)
            row |= {f"{side}_theta_deg": theta, f"{side}_phi_deg": phi % 360}
            row |= {f"{side}_sidelobe_db": known["sidelobe_db"], f"{side}_level_db": known["peak_db"]}
        apart = 2 * math.asin(float(np.linalg.norm(centres[0] - centres[1])) / 2)
        rows.append(
            row | {"pointing_error_deg": math.degrees(apart), "valid_angle_deg": math.degrees(own.valid_rad)}
        )
    return rows
