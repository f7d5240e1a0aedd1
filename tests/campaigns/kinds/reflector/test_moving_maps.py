"""Maps of a source that moves, against a reference antenna. The geometry here is by plain vectors."""

import numpy as np
import pytest
from dishes import WAVELENGTH, Dish, noisy, one_panel, raster, write_dish
from scans import lines_of

from apertura.campaigns import Campaign, InputError
from apertura.campaigns.importing import start_draft

BASELINE = np.array([21.3, -12.7, 2.9])
HEADINGS = "time_s,az_deg,el_deg,source_az_deg,source_el_deg,calibration,re,im"


def unit(azimuth, elevation):
    return np.array(
        [np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation), np.sin(elevation)]
    )


def observe(one_way=False, seconds=6.0):
    """Return the columns before the values, the dish's own voltage, and the source's unit vector."""
    offsets = raster(21).T.reshape(21, 21, 2)
    if one_way:
        offsets[1::2] = offsets[1::2, ::-1]
    where = [*range(0, 441, 42), 441]
    across, up = np.insert(offsets.reshape(-1, 2), where, 0, axis=0).T
    is_return, time_s = np.insert(np.zeros(441), where, 1), seconds * np.arange(across.size)
    hour, dec, latitude = -0.7 + time_s * 7.292e-5, 0.1, 0.7
    meridian = np.cos(dec) * np.cos(hour)
    north = np.sin(dec) * np.cos(latitude) - meridian * np.sin(latitude)
    source = np.array(
        [-np.cos(dec) * np.sin(hour), north, np.sin(dec) * np.sin(latitude) + meridian * np.cos(latitude)]
    )
    source_az, source_el = np.arctan2(source[0], source[1]), np.arcsin(source[2])
    az, el = source_az + across / np.cos(source_el + up), source_el + up
    y = unit(az, el + np.pi / 2)
    u, v = ((axis * source).sum(axis=0) for axis in (np.cross(y, unit(az, el), axis=0), y))
    columns = [time_s, *np.degrees([az, el, source_az, source_el]), is_return]
    return columns, noisy(Dish(one_panel(0.3)).pattern(u, v), 75), source


@pytest.fixture(scope="module")
def observed():
    return observe()


def correlated(observed, baseline=BASELINE):
    """The wave reaches an antenna that is nearer the source earlier."""
    _, voltage, source = observed
    return voltage * np.exp(2j * np.pi * (baseline @ source) / WAVELENGTH).conj()


def campaign_of(folder, columns, values, baseline=BASELINE, headings=HEADINGS, dish=(), **source):
    source["reference_antenna_m"] = None if baseline is None else baseline.tolist()
    write_dish(folder, dish, source, {"remove": []})
    (folder / "beam.csv").write_text(lines_of(headings, zip(*columns, values.real, values.imag, strict=True)))
    return Campaign(folder)


def test_a_panel_is_found_through_the_fringe_and_a_survey_that_is_millimetres_out(tmp_path, observed):
    campaign = campaign_of(
        tmp_path, observed[0], correlated(observed), BASELINE + np.array([0.004, -0.003, 0.005])
    )
    campaign.run()
    pistons = campaign.result("surface").read("planes")[:, 0] * 1e3
    assert pistons[6:] - pistons[6] == pytest.approx(one_panel(0.3)[6:, 0], abs=0.01)
    summary, elevation = campaign.result("beam").summary, observed[0][4]
    assert summary["elevation_range_deg"] == pytest.approx([elevation.min(), elevation.max()])
    assert f"elevation changed by {np.ptp(elevation):.1f} deg" in " ".join(summary["notes"])
    assert campaign.check().warnings == []


@pytest.mark.parametrize(
    ("true", "stated", "says"),
    [
        (BASELINE, -BASELINE, r"runs the other way.*should be \[21.3, -12.7, 2.9\].*import.conjugate"),
        (BASELINE, BASELINE[[1, 0, 2]], r"and \[21.3, -12.7, 2.9\] does"),
        (BASELINE, BASELINE * [1, 1, -1], r"and \[21.3, -12.7, 2.9\] does"),
        (BASELINE, BASELINE / 0.3048, r"and \[21.3, -12.7, 2.9\] does"),
        (
            BASELINE,
            BASELINE + np.array([3, 0, 0]),
            "does not stop the fringe of import.beam: the phase still turns",
        ),
        (0 * BASELINE, BASELINE, "stopped already"),
        (BASELINE, None, "a fringe does that was not stopped.*add source.reference_antenna_m"),
    ],
)
def test_a_fringe_that_remains_is_refused_with_its_cause(tmp_path, observed, true, stated, says):
    with pytest.raises(InputError, match=says):
        campaign_of(tmp_path, observed[0], correlated(observed, true), stated).check()


def test_whole_turns_between_returns_are_seen_though_the_returns_agree(tmp_path):
    """One turn a row, on rows that run one way, only slides the dish's image by a sixteenth of its width."""
    columns, voltage, _ = observe(one_way=True)
    turns = 2 * np.interp(columns[0], columns[0][columns[5] == 1], [*range(11), 10.5])
    with pytest.raises(InputError, match="as a fringe does"):
        campaign_of(tmp_path, columns, voltage * np.exp(2j * np.pi * turns), None).check()


def test_a_fringe_that_is_stopped_only_at_the_beam_is_seen_by_the_returns(tmp_path, observed):
    share = observed[0][0] / observed[0][0][-1] - 0.5
    with pytest.raises(InputError, match="does not stop the fringe"):
        campaign_of(tmp_path, observed[0], correlated(observed) * np.exp(200j * share**3)).check()


def test_other_faults_are_not_laid_on_the_baseline(tmp_path, observed):
    with pytest.raises(InputError, match="shows a dish larger than stated"):
        smaller = {"diameter_m": 2.4, "ring_radii_m": None, "panels_per_ring": None}
        campaign_of(tmp_path, observed[0], correlated(observed), dish=smaller).run()
    with pytest.raises(InputError, match="no signal"):
        campaign_of(tmp_path, observed[0], noisy(observed[1], -40)).run()


def test_what_returns_cannot_mend_is_warned_of(tmp_path, observed):
    columns, values = observed[0], correlated(observed)
    (warning,) = campaign_of(tmp_path, [*columns[:5], 0 * columns[5]], values).check().warnings
    assert "Each millimetre of error in source.reference_antenna_m" in warning
    (warning,) = campaign_of(tmp_path, columns, values * np.exp(0.006j * columns[0])).check().warnings
    assert "still turns by 89 deg" in warning
    slow = observe(seconds=20)
    (warning,) = campaign_of(tmp_path, slow[0], correlated(slow)).check().warnings
    assert f"elevation changed by {np.ptp(slow[0][4]):.0f} deg" in warning


@pytest.mark.parametrize(
    ("headings", "keys", "says"),
    [
        (HEADINGS, {"azimuth_deg": 130, "elevation_deg": 40}, "in each row. Remove source.azimuth_deg"),
        (HEADINGS.replace("source_el_deg", "note"), {}, "only one of the source's two angles"),
        (HEADINGS.replace("source_", "other_"), {}, "does not say where the source stood"),
        (HEADINGS.replace("source_el_deg", "source_el_rad"), {}, "line 2: the source's elevation"),
        (HEADINGS.replace("source_az_deg", "source_az"), {}, "unit of column"),
    ],
)
def test_the_source_s_place_must_be_given_once_and_whole(tmp_path, observed, headings, keys, says):
    with pytest.raises(InputError, match=says):
        campaign_of(tmp_path, observed[0], correlated(observed), headings=headings, **keys).check()


def test_the_importer_asks_for_the_reference_antenna_and_not_for_the_source(tmp_path, observed):
    campaign_of(tmp_path, observed[0], correlated(observed))
    draft = start_draft(tmp_path / "new", [tmp_path / "beam.csv"])
    needs = {need.key: need for need in draft.needs()}
    assert "source.azimuth_deg" not in needs
    draft.answer(needs["source.reference_antenna_m"], "[21.3, -12.7, 2.9]")
    for key, text in {
        "source.frequency_ghz": "30",
        "dish.diameter_m": "3",
        "dish.focal_length_m": "1.2",
    }.items():
        draft.answer(needs[key], text)
    assert "fringe was removed" in " ".join(draft.write().check().facts["notes"])


def test_a_rim_that_lies_beside_the_pivot_is_no_fringe(tmp_path, observed):
    """Two metres along y turn the phase by half a turn a row, as a turn between returns does."""
    columns = observed[0]
    v = (unit(*np.radians([columns[1], columns[2] + 90])) * observed[2]).sum(axis=0)
    values = correlated(observed) * np.exp(2j * np.pi * 2.0 * v / WAVELENGTH)
    assert campaign_of(tmp_path, columns, values, dish={"pivot_m": [0, -2.0, 0]}).check().warnings == []
    with pytest.raises(InputError, match=r"A wrong dish\.pivot_m can look the same"):
        campaign_of(tmp_path, columns, values, dish={"pivot_m": [0, 0.01, 0]}).check()
