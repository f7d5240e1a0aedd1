"""astrohack's .holog.zarr, in stores that the tests write."""

import json
import pickle
import shutil

import numpy as np
import pytest
from dishes import HERTZ, Dish, one_panel, raster, write_dish
from observatory_files import AZIMUTH, ELEVATION, seen, write_array, write_holog

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.observatory.astrohack import read_astrohack
from apertura.campaigns._formats.observatory.beam_file import Choice
from apertura.campaigns.importing import start_draft
from apertura.campaigns.views import Selection, look_at

ACROSS, UP = raster(5)
POINTING = AZIMUTH + ACROSS / np.cos(ELEVATION), ELEVATION + UP
BEAM = np.exp(1j * np.arange(25)) * np.arange(1, 26)
ONE = BEAM[:, None, None]


@pytest.fixture
def store(tmp_path):
    return tmp_path / "run.holog.zarr"


@pytest.fixture
def only(store):
    """The folder of a store's only map."""
    write_holog(store / "ant_ea01/ddi_0/map_0", *POINTING, ONE)
    return store / "ant_ea01/ddi_0/map_0"


@pytest.fixture
def several(store):
    for number, antenna in enumerate(["ea01", "ea25"], 1):
        for window, hertz in enumerate([HERTZ, 33e9]):
            values = ONE * np.ones((1, 1, 3)) + [number, 50, 10 * window]
            folder = store / f"ant_{antenna}/ddi_{window}/map_0"
            write_holog(folder, *POINTING, values, hertz=[hertz], products=["RR", "RL", "LL"])
    return store


def read(store, **choice):
    reading = Reading()
    file = read_astrohack(store, Choice(**choice), reading)
    reading.refuse_if_incomplete()
    return file, reading.warnings


def test_a_raised_panel_is_found_in_its_place_and_a_changed_chunk_makes_it_stale(tmp_path, store):
    across, up = raster(21)
    pointing = AZIMUTH + across / np.cos(ELEVATION), ELEVATION + up
    values = Dish(one_panel(0.3, panel=7)).pattern(*seen(*pointing))[:, None, None]
    write_holog(folder := store / "ant_ea01/ddi_0/map_0", *pointing, values)
    campaign = Campaign(write_dish(tmp_path, files={"beam": store.name}))
    campaign.run()
    pistons = campaign.result("surface").read("planes")[:, 0]
    assert abs(pistons).argmax() == 7
    assert pistons[7] == pytest.approx(0.3e-3, rel=0.25)
    assert not campaign.result("surface").stale
    write_array(folder / "VIS", values.conj(), len(values) // 2 + 1)
    assert Campaign(tmp_path).result("surface").stale


def test_the_earlier_nesting_is_read_too(store):
    write_holog(store / "ddi_1/map_2/ant_DV13", *POINTING, ONE, products=["XX"])
    (beam,) = read(store, antenna="dv13")[0].maps
    assert np.allclose([beam.x, beam.y], seen(*POINTING), atol=1e-12)
    assert np.allclose(beam.values, BEAM)


def test_every_open_choice_is_listed_at_once(several):
    with pytest.raises(InputError, match=r"(?s)ea01, ea25.*0 \(30 GHz\), 1 \(33 GHz\).*I, RR, LL\."):
        read(several)
    with pytest.raises(InputError, match=r'import.antenna is "ea02".*only ea01, ea25'):
        read(several, antenna="ea02")


def test_the_keys_or_the_frequency_choose_the_map(several):
    assert np.allclose(
        read(several, antenna="ea25", spectral_window=0, polarization="RR")[0].maps[0].values, BEAM + 2
    )
    assert np.allclose(
        read(several, antenna="ea01", frequency_hz=33e9, polarization="LL")[0].maps[0].values, BEAM + 10
    )
    with pytest.raises(InputError, match=r"holds 30 GHz, but source.frequency_ghz is 33"):
        read(several, antenna="ea01", spectral_window=0, frequency_hz=33e9, polarization="I")


def test_a_draft_asks_for_the_choices_and_takes_what_the_store_states(tmp_path, several):
    draft = start_draft(tmp_path / "dish", [tmp_path])
    for key, text in {"antenna": "ea25", "spectral_window": "1", "polarization": ""}.items():
        need = draft.needs()[0]
        assert need.key == f"import.{key}"
        assert draft.answer(need, text)
    assert [need.key for need in draft.needs() if need.required] == ["dish.diameter_m", "dish.focal_length_m"]
    text = draft.write().read_manifest()
    for line in ['antenna = "ea25"', 'polarization = "I"', "frequency_ghz = 33.0", "elevation_deg = 51.57"]:
        assert f"\n{line}\n" in text


def test_a_look_says_which_map_it_took(several, cli):
    assert "first antenna of ea01, ea25" in cli("show", several).stdout
    result = look_at(several, None, Selection(frequency_ghz=33.0))[0]
    assert result.summary["frequency_hz"] == 33e9


def test_channels_with_a_delay_and_flags_give_the_beam(store):
    hertz = HERTZ * (1 + np.array([-0.002, 0, 0.002, 0.02]))
    values = ONE * np.array([1, 0.8j, -0.9, 0])[:, None] * [1, -0.5j]
    values[:, 3], weights = 1e3, np.ones(values.shape)
    values[:9, 0], weights[:9, 0] = 1e6, 0  # one channel, for a while
    values[12, 1, 0] = np.nan
    weights[20, :, 1] = 0  # all of one hand
    write_holog(store / "ant_a/ddi_0/map_0", *POINTING, values, weights, hertz, ["RR", "LL"])
    file, warnings = read(store, polarization="I", frequency_hz=HERTZ)
    ratio = file.maps[0].values / np.delete(BEAM, 20)
    assert np.allclose(ratio, ratio[0])
    assert abs(ratio[0]) > 0.4
    assert "flagged: 1 of the 25" in warnings[0]
    assert "3 of the 4 channels" in warnings[1]


def test_a_noisy_channel_counts_by_its_weight_and_low_weights_are_told(store):
    values, weights = np.tile(ONE, (1, 2, 1)), np.ones((25, 2, 1)) * [[1], [1e-6]]
    values[3, 1] += 5
    weights[:5] /= 10
    write_holog(store / "ant_a/ddi_0/map_0", *POINTING, values, weights, [HERTZ, HERTZ + 1e6])
    file, warnings = read(store)
    ratio = file.maps[0].values / BEAM
    assert np.allclose(ratio, ratio[0], rtol=1e-4)
    assert "20% of the samples" in warnings[0]


def described(path, **keys):
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))


DAMAGE = {
    "chunk 1.0.0 is missing": lambda at: (at / "VIS/1.0.0").unlink(),
    "has the wrong size": lambda at: (at / "VIS/1.0.0").write_bytes((at / "VIS/1.0.0").read_bytes()[:-9]),
    "has no .zarray": lambda at: shutil.rmtree(at / "WEIGHT"),
    "cannot be read": lambda at: (at / "time/.zarray").write_text('{"shape": ['),
    "does not describe": lambda at: described(at / "time/.zarray", shape=None),
    "differ in size": lambda at: write_array(at / "time", np.arange(7.0)),
    "the limit": lambda at: described(at / "chan/.zarray", shape=[10**12]),
    "every sample of the map is flagged": lambda at: write_array(at / "WEIGHT", np.zeros(ONE.shape)),
    "no co-polar": lambda at: write_array(at / "pol", ["RL"]),
    "near-field": lambda at: described(at / ".zattrs", near_field=True),
    "no beam map of astrohack's": shutil.rmtree,
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_or_foreign_store_is_refused(store, only, message):
    DAMAGE[message](only)
    with pytest.raises(InputError, match=message):
        read(store)


@pytest.mark.parametrize(
    "keys", [{"filters": [{"id": "pickle"}]}, {"compressor": {"id": "pickle"}}, {"dtype": "|O"}]
)
def test_a_store_cannot_ask_for_a_pickle(store, only, keys):
    described(only / "pol/.zarray", **keys)
    (only / "pol/0").write_bytes(pickle.dumps(np.array(["RR"])))
    with pytest.raises(InputError, match="not stored as astrohack stores it"):
        read(store)
