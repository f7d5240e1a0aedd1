"""How a width that truncation changes, and a beam's null, are shown. Older results have neither."""

from collections.abc import Mapping
from typing import Any

from apertura.campaigns._core.views import cell
from apertura.engine.patterns._cuts import WIDTH_TOLERANCE

WIDTHS = {"width_x_deg": "width_x_truncated", "width_y_deg": "width_y_truncated"}
NULL_COLUMNS = {
    "null_depth_db": ("null\ndB", 1),
    "null_theta_deg": ("null theta\ndeg", 2),
    "null_phi_deg": ("null phi\ndeg", 1),
}
TRUNCATED = (
    f"The edge of the scanned plane changes this width by more than {WIDTH_TOLERANCE:.0%}, and usually cuts it "
    "short. Scan a larger or nearer plane."
)
TRUNCATED_LEGEND = f"* {TRUNCATED}"
TRUNCATED_BRIEFLY = "* The edge of the scanned plane changes this width."
NULL_LEGEND = (
    "The widths are those of the strongest lobe, and the sidelobe lies outside the two lobes or the ring."
)


def marked(value: float | None, decimals: int, is_truncated: bool) -> str:
    return cell(value, decimals) + ("*" if is_truncated else "")


def figure_cell(row: Mapping[str, Any], key: str, decimals: int) -> str:
    return marked(row.get(key), decimals, key in WIDTHS and bool(row.get(WIDTHS[key])))


def has_truncated_width(row: Mapping[str, Any]) -> bool:
    return any(row.get(flag) for flag in WIDTHS.values())


def has_null(row: Mapping[str, Any]) -> bool:
    return row.get("null_depth_db") is not None


def with_plain_phi(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the row with each phi below 360 once rounded, and 0 at boresight, where it is noise."""
    plain = dict(row)
    for name in ("beam", "null"):
        if (theta := row.get(f"{name}_theta_deg")) is not None:
            plain[f"{name}_phi_deg"] = round(row[f"{name}_phi_deg"], 1) % 360 if theta >= 0.005 else 0.0
    return plain


def null_note(row: Mapping[str, Any]) -> str:
    depth, theta, phi = (figure_cell(with_plain_phi(row), key, n) for key, (_, n) in NULL_COLUMNS.items())
    return f"The beam has a null of {depth} dB at theta {theta}, phi {phi} deg."
