"""Why a table is not understood: what it holds instead, or which keys would make it clear."""

import json
import re
from collections.abc import Sequence, Set

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, one_of
from apertura.campaigns._formats.columns import Column
from apertura.campaigns._formats.geometry import Geometry
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.opening import Table
from apertura.campaigns._formats.table import TextTable
from apertura.campaigns._formats.text import folded

_WIDEST_LIST = 12  # a table with more columns, and no headings, is a matrix
_TABLE_ANGLE = re.compile(r"\baz(imuth)?[\W_]*(deg|rad)")


def refuse_other_contents(
    table: Table, columns: Sequence[Column], geometry: Geometry, signals: Sequence[str]
) -> None:
    """Refuse a file that holds something other than samples of this kind, and say what it holds."""
    header, roles = table.header, {column.role for column in columns}
    words = " ".join(re.sub(r"[\W_]+", " ", folded(heading)) for heading in header.headings[:100])
    if not geometry.plane_in(roles):
        if re.search(r"\btheta\b", words) and re.search(r"\bphi\b", words):
            raise InputError(
                f"{header.place} has the angles theta and phi, as a far-field pattern has, and not "
                f"{geometry.coordinates}. Look at a pattern with apertura show, or use it in apertura compare. "
                'A scan on a sphere is kind = "spherical".'
            )
        if re.search(geometry.other_kind[0], words):
            raise InputError(f"{header.place} {geometry.other_kind[1]}")
    if signals or geometry.takes_levels:
        return
    if re.search(r"\b(re ?)?h ?[xyz] ?(re|real)?\b", words):
        raise InputError(f"{header.place} holds the magnetic field. Export the electric field.")
    unknown = len(header.headings) - len(columns)
    if _has_level(roles):
        has_one_quantity = unknown == 0
    elif any(role.endswith("phase") for role in roles):
        has_one_quantity = False
    else:
        has_one_quantity = unknown == 1 and bool(geometry.plane_in(roles) or not columns)
    is_matrix = isinstance(table, TextTable) and not header.line and table.width > _WIDEST_LIST
    if not header.complex_names and (has_one_quantity or is_matrix):
        raise InputError(
            f"{header.place} has no phase: it holds one real number for each point. {geometry.if_levels} "
            "Export amplitude and phase, or real and imaginary part. "
            f"If the file has those, name its columns in import.header. {_skipped(table)}".strip(),
            key="import.header",
        )


def _has_level(roles: Set[str]) -> bool:
    return any(role.endswith(("amplitude", "power", "re")) for role in roles)


def _skipped(table: Table) -> str:
    return "" if isinstance(table, TextTable) else " ".join(table.header.notes)


def header_need(
    table: Table, geometry: Geometry, roles: Set[str], has_coordinates: bool, has_values: bool
) -> Need:
    header, (first, second) = table.header, geometry.coordinate_headings
    count = len(header.headings) - len(header.complex_names)
    example = json.dumps(_example_header(count, geometry, len(header.complex_names)))
    seen = header.listed
    if isinstance(table, TextTable):
        seen = f"{seen}; " if header.line else ""
        seen += f"the first row is {' '.join(table.first_row[:12])[:150]}"
    question = (
        f"Name the {count} columns of {header.path.name} in order ({seen}). "
        f"Use names such as {first}, {second}, frequency_ghz, amplitude_db, phase_deg, re and im. "
        'Put commas between the names, and "" for a column to skip.'
    )
    grid = "" if has_coordinates else " If the values have no coordinates, give import.grid too."
    if header.headings[0].startswith("column 1"):
        problem = (
            f"{header.path} has no header line above its {count} columns. Name them in order, as in "
            f"import.header = {example}.{grid}"
        )
    elif has_coordinates and _has_level(roles) and not geometry.takes_levels:
        problem = (
            f"{header.place} has a level but no phase among {header.listed}. {geometry.if_levels} "
            'If the phase is there, name it under [import.columns], as in phase_deg = "HEADING".'
        )
    else:
        what, mapping = geometry.coordinates, f'{first} = "HEADING" and {second} = "HEADING"'
        if has_coordinates and geometry.takes_levels:
            what, mapping = "level", 'amplitude_db = "HEADING", and phase_deg if there is a phase'
        elif has_coordinates and any(role.endswith("phase") for role in roles):
            what, mapping = "amplitude beside its phase", 'amplitude_db = "HEADING"'
        elif has_coordinates:
            what = "real and imaginary part, or amplitude and phase,"
            mapping = 're = "HEADING" and im = "HEADING", or amplitude_db and phase_deg'
        elif geometry.takes_levels:
            mapping = f'{first} = "HEADING"'
        lacks_both = "" if has_coordinates or has_values else ", and no values,"
        problem = (
            f"{header.place} has no {what}{lacks_both} among {header.listed}. Name them under [import.columns], as in "
            f"{mapping}; or name all the columns in order, as import.header.{grid} {_skipped(table)}".strip()
        )
    problem += "" if has_coordinates else _if_it_turns(header, geometry)
    return Need("import.header", problem, question, example)


def _if_it_turns(header: Header, geometry: Geometry) -> str:
    """Return a sentence for a table that has an azimuth, where none is looked for."""
    if "azimuth" in geometry.grid_axes or not _TABLE_ANGLE.search(folded(header.listed)):
        return ""
    return ' But a scan against azimuth is kind = "turntable", or "cylindrical" if it has a height too.'


def _example_header(count: int, geometry: Geometry, complex_columns: int) -> list[str]:
    if count == 9 and "ez_" in geometry.signals:
        return ["x_mm", "y_mm", "z_mm", *(f"e{axis}_{part}" for axis in "xyz" for part in ("re", "im"))]
    if geometry.takes_levels and count <= 3 and not complex_columns:
        return [geometry.coordinate_headings[0], "amplitude_db", "phase_deg"][: max(count, 2)]
    values = ["s21"] if complex_columns else ["amplitude_db", "phase_deg"]
    coordinates = geometry.coordinate_headings if count >= len(values) + 2 else ()
    return [*coordinates, *[""] * min(count - len(coordinates) - len(values), _WIDEST_LIST), *values]


def grid_need(header: Header, geometry: Geometry, part: str) -> Need:
    """`part` is "step" or "points"."""
    axes = " and ".join(geometry.grid_axes)
    if part == "points":
        return Need(
            "import.grid.points",
            f"{header.path} is a list of values with no coordinates. Say how many points there are along {axes}, "
            "as in import.grid.points = [25, 21].",
            f"How many points are there along {axes}?",
            "[25, 21]",
        )
    key, unit = f"import.grid.{geometry.step_key}", geometry.step_key.rpartition("_")[2]
    return Need(
        key,
        f"{header.path} has values but no coordinates. Give the steps along {axes}, as in "
        f"{key} = {geometry.step_example}.{_if_it_turns(header, geometry)}",
        f"{header.path.name} has no coordinates. What are the steps along {axes}, in {unit}? "
        "A step is negative if its axis descends.",
        geometry.step_example,
    )


def fastest_need(header: Header, geometry: Geometry) -> Need:
    first, second = geometry.grid_axes
    return Need(
        "import.grid.fastest",
        f"{header.path}: the matrix is square, so which axis runs along its rows cannot be told. Say it, as in "
        f'import.grid.fastest = "{first}", or save the coordinates as matrices, as meshgrid gives them.',
        f"Which axis runs along a row of the matrix, or changes first in the list, in {header.path.name}?",
        f'"{first}"',
        one_of("import.grid.fastest", (first, second)),
    )
