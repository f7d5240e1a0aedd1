"""The far-field listing of NSI2000, the software of Nearfield Systems' ranges."""

import re

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.bases import from_own_directions
from apertura.campaigns._formats.patterns.lines import Lines
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Real

_DATA = "data starts on next line"
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_EXPORT_AGAIN = (
    "In NSI2000, list one beam's far field on Th-Phi, with the polarisation L2 Eth-Eph, both P-pol and X-pol, "
    "and amplitude and phase."
)


def is_nsi_listing(head: list[str]) -> bool:
    """Whether a file's first lines are those of a far-field listing."""
    text = folded("\n".join(head))
    return "nsi2000" in text and "far-field display setup" in text and not text.startswith("near-field")


def read_nsi_listing(lines: Lines) -> list[PatternTable]:
    """P-pol is E theta and X-pol is E phi, in dB and degrees, on the unit vectors of each sample's own direction."""
    head = ""
    while lines.left and _DATA not in folded(lines.peek()):
        head += folded(lines.take()[:300]) + "\n"
    if not lines.left:
        raise InputError(
            f"{lines.path} is an NSI2000 listing with no table of far-field data. {_EXPORT_AGAIN}"
        )
    _check_setup(lines, head)
    count = _directions(lines, head)
    principal, cross = _block(lines, "p-pol", count), _block(lines, "x-pol", count)
    if lines.left:
        lines.take()
        raise lines.refusal("there is more than one beam's data", _EXPORT_AGAIN)
    if not np.array_equal(principal[:, :2], cross[:, :2]):
        raise InputError(f"{lines.path} lists P-pol and X-pol in different directions. {_EXPORT_AGAIN}")
    theta, phi = principal[:, 0], principal[:, 1]
    level_db, phase_deg = (np.array([principal[:, column], cross[:, column]]) for column in (2, 3))
    pair = 10 ** (np.minimum(level_db, 600) / 20) * np.exp(1j * np.radians(phase_deg))
    beams = head.partition("selected beam")[2]
    beam = re.search(rf"^\d+[\s,;]+{_NUMBER}\s*([kmg]?hz)\b", beams, re.MULTILINE)
    hertz = (as_number(beam[1]) or 0) * FREQUENCY_HZ[beam[2]] if beam else 0
    directivity = re.search(rf"^directivity\s*=\s*{_NUMBER}", head, re.MULTILINE)
    stated = {"directivity": as_number(directivity[1]) or 0.0} if directivity else {}
    ludwig = from_own_directions(pair, theta, phi)
    return [PatternTable(lines.path, hertz if hertz > 0 else None, theta, phi, ludwig, stated_dbi=stated)]


def _check_setup(lines: Lines, head: str) -> None:
    setup = re.search(r"coordinate system:\s*([^;\n]*);\s*polarization:\s*([^,\n]*)", head)
    if not setup or (setup[1].strip(), setup[2].strip()) != ("th-phi", "l2 eth-eph"):
        said = quoted(f"{setup[1]}; {setup[2]}") if setup else "axes that it does not name"
        raise InputError(f"{lines.path} is an NSI2000 listing on {said}, which is not read. {_EXPORT_AGAIN}")
    for name in ("tau", "plot rotation"):
        if (turn := re.search(rf"\b{name}\s*=\s*{_NUMBER}", head)) and as_number(turn[1]):
            raise InputError(
                f"{lines.path} is turned by a {name} of {turn[1]} deg. Set it to 0, and list it again."
            )
    if re.search(r"eprincipal:\s*(?!\s|linear)", head):
        raise InputError(f"{lines.path} does not list linear components. {_EXPORT_AGAIN}")


def _directions(lines: Lines, head: str) -> int:
    counts = re.findall(r"#pts\s*=\s*(\d{1,7})", head.partition("far-field display setup")[2])
    if len(counts) < 2:
        raise InputError(f"{lines.path} does not say its numbers of points (#pts). {_EXPORT_AGAIN}")
    return lines.count(int(counts[0]) * int(counts[1]))


def _block(lines: Lines, name: str, count: int) -> Real:
    if not lines.left:
        raise InputError(f"{lines.path} has only one polarisation. {_EXPORT_AGAIN}")
    words = re.findall(r"[a-z-]+", folded(lines.take()[:300]))
    if words[:7] != ["theta", "deg", "phi", "deg", "amp", "phase", name]:
        raise lines.refusal(
            f"the columns are not Theta, Phi, Amp and Phase of {name.capitalize()}", _EXPORT_AGAIN
        )
    return lines.block(count, 4)
