"""What docs/reference/results.md says of each result, to hold against what a campaign exports."""

import re
import tempfile
import tomllib
from pathlib import Path

from apertura.campaigns._run.kinds import KINDS

PAGE = Path(__file__).parents[1] / "docs/reference/results.md"


def result_rows():
    """Map each (kind, result) to the text of its cell of CSV columns."""
    rows = re.findall(
        r"(?m)^\| `([a-z-]+)` \| ([a-z, ]+) \| .* \| (.*) \|$", PAGE.read_text(encoding="utf-8")
    )
    return {
        (kind, name): cell
        for name, kinds, cell in rows
        for kind in (KINDS if kinds == "all" else kinds.split(", "))
    }


def assert_columns_are_documented(campaign, *names):
    """Check the results of these names, or else all of them.

    A cell's first list has the columns that are always there, in order. Its other lists have the rest.
    """
    rows, kind = result_rows(), tomllib.loads(campaign.read_manifest())["kind"]
    assert campaign.outputs()
    for name in names or campaign.outputs():
        cell = rows[kind, name]
        if cell.startswith("As `"):
            cell = rows[kind, cell.split("`")[1]]
        always, *others = (each.split(", ") for each in re.findall("`(.*?)`", cell))
        columns = _columns(campaign, name)
        assert [column for column in columns if column in always] == always, f"{PAGE.name}: {kind} {name}"
        if "further figures" not in cell:
            assert set(columns) <= set(always).union(*others), f"{PAGE.name}: {kind} {name}"


def _columns(campaign, name):
    with tempfile.TemporaryDirectory() as folder:
        campaign.export(name, path := Path(folder) / "result.csv")
        return next(line for line in path.read_text("utf-8").splitlines() if line[0] != "#").split(",")
