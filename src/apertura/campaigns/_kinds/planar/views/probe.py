"""The conditioning of the probe's correction, and where it is blind."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.pages import polar_map
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Page, Selection, Sheet
from apertura.engine._base import decibels
from apertura.engine.planar._probe import BLIND

_MEANING = (
    "Weakest: the response to the worst polarisation, against a short dipole with this probe's gain at boresight. "
    "Condition: the best over the worst."
)


def page(result: Result, selection: Selection) -> Page:
    index, theta, phi = stored.shown(result, selection), result.read("theta"), result.read("phi")
    weakest, strongest = result.read("weakest", index), result.read("strongest", index)
    response = polar_map("Weakest response", weakest, theta, phi, (-30, 5))
    condition = polar_map("Condition number", strongest / np.maximum(weakest, 1e-9), theta, phi, (0, 20))
    seen = response.values >= decibels(np.array(BLIND))
    note = f"The probe is nowhere blind out to {result.summary['sight_deg'][index]:.0f} deg. {_MEANING}"
    views = [replace(view, trusted=seen, untrusted_label="blind") for view in (response, condition)]
    return Page(f"Probe at {ghz(result.read('frequency')[index])}", [*views], [note])


def sheet(result: Result, selection: Selection) -> Sheet:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")
    theta, phi = np.degrees(result.read("theta"))[:, None], np.degrees(result.read("phi"))

    def block(number: int) -> list[ArrayLike]:
        weakest, strongest = (result.read(name, indices[number]) for name in ("weakest", "strongest"))
        levels = decibels(weakest), decibels(strongest) - decibels(weakest)
        return [frequency_hz[indices[number]], theta, phi, *levels, ~(weakest >= BLIND)]

    columns = ["frequency_hz", "theta_deg", "phi_deg", "weakest_db", "condition_db", "blind"]
    return Sheet(columns, len(indices), block, [_MEANING])
