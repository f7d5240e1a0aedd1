import pytest

from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.views import CsvTable
from apertura.campaigns._formats.csv_out import write_csv


@pytest.mark.parametrize(
    ("comment", "written"),
    [
        ("The slip is +1.50, -0.25 mm.", "The slip is +1.50, -0.25 mm."),
        ("At -30, +0, +30 mm", "At -30, +0, +30 mm"),
        ("a, -1+cmd|' /C x'!A0", "a, '-1+cmd|' /C x'!A0"),
        ("a;+1 +SUM(A1)", "a;'+1 +SUM(A1)"),
        ("a,+1,=A1,@b,-B2", "a,+1,'=A1,'@b,'-B2"),
    ],
)
def test_a_comment_keeps_its_numbers_and_holds_no_formula(tmp_path, comment, written):
    write_csv(tmp_path / "a.csv", CsvTable(["x"], 1, lambda _: [[1.0]], [comment]), [], quiet)
    assert (tmp_path / "a.csv").read_text().splitlines()[0] == f"# {written}"
