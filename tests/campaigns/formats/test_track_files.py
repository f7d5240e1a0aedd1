"""Tables of times and positions."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apertura.campaigns import InputError
from apertura.campaigns._formats.track import read_track

NINE = datetime(2026, 3, 20, 21, tzinfo=UTC).timestamp()
TABLE = "time_utc,az_deg,el_deg\n2026-03-20 21:00:00,10.5,20.25\n2026-03-20 21:01:00,11.5,21.25\n"


def read(folder, text):
    (folder / "track.csv").write_text(text, encoding="utf-8")
    return read_track(folder / "track.csv")


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "\ufeffA beacon\n\n" + TABLE.replace(",", ";").replace(".", ",") + ";;\nEnd of 2 rows\n",
        "El (deg)\tAz (deg)\tTime\n21.25\t11.5\t2026-03-20T22:01+01:00\n20.25\t10.5\t2026/3/20 21:00 UTC\n",
        TABLE.replace(" ", "T").replace(",", "  "),
        TABLE + TABLE,
    ],
)
def test_spellings_of_one_table(tmp_path, text):
    rows = read(tmp_path, text)
    assert rows.time_s.tolist() == [NINE, NINE + 60]
    assert np.degrees(rows.directions) == pytest.approx(np.array([[10.5, 20.25], [11.5, 21.25]]))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("time_utc", "time", "line 2: .* may be local time"),
        ("2026-03-20 21:01", "03/04/2026 21:01", "line 3: .* is not a date and time"),
        ("21:01:00", "9:01:00 PM", "line 3: .* is not a date and time"),
        ("21:01:00", "21:00:00", "lines 2 and 3 give two positions for one time"),
        ("az_deg", "az", "unit of"),
        ("21.25", "121.25", 'line 3, column "el_deg": no source'),
        ("11.5", "nan", 'line 3, column "az_deg": .* not a usable number'),
        (",21.25", "", "line 3 has 2 values"),
        ("time_utc", "when", "no rows under headings such as time_utc"),
    ],
)
def test_a_bad_table_is_refused_by_line(tmp_path, old, new, says):
    with pytest.raises(InputError, match=says):
        read(tmp_path, TABLE.replace(old, new))


@given(seconds=st.integers(0, 4 * 10**9), quarters=st.integers(-48, 56))
def test_a_time_in_any_stated_zone_is_the_same_instant(tmp_path, seconds, quarters):
    moment = datetime.fromtimestamp(seconds, timezone(timedelta(minutes=15 * quarters)))
    assert read(tmp_path, f"time,az_deg,el_deg\n{moment.isoformat()},1,2\n").time_s.tolist() == [seconds]
