"""A message names a map, and the keys to check, as its own campaign has them."""

import numpy as np
import pytest
from dishes import raster
from observatory_files import write_manifest, write_pyoof

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._kinds.reflector.checks import refusal
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of
from apertura.campaigns._kinds.reflector.map_names import map_name
from apertura.engine.reflector._trust import Untrustworthy


def manifest_of(cli, folder, template):
    cli("new", str(folder), "--from", template)
    return Campaign(folder)._pipeline().manifest


def test_a_map_in_pyoofs_file_is_named_by_its_focus_position(tmp_path):
    u, v = raster(23, step=0.47)
    powers = np.exp(-(u * u + v * v) / u.max() ** 2) * np.array([[1], [0], [1]])
    write_pyoof(tmp_path / "maps.fits", u, v, powers, (0.0, 0.01, -0.01))
    folder = write_manifest(tmp_path, {"beam": "maps.fits"}, {"refocus_mm": [-10.0, 0.0, 10.0]}, None)
    with pytest.raises(InputError, match=r"he map at \+10 mm in import.beam has no signal"):
        Campaign(folder).check()


@pytest.mark.parametrize("cause", ["noise", "larger", "out of focus", "unseen", "incoherent"])
@pytest.mark.parametrize(("template", "name"), [("dish-simulated", "scanned"), ("dish-32m", "simulated")])
def test_a_map_from_no_file_is_refused_with_no_word_of_files(cli, tmp_path, template, name, cause):
    manifest = manifest_of(cli, tmp_path / "dish", template)
    message = refusal(Untrustworthy(cause, 0, 0.5), kernel_of(manifest).dish, manifest)
    assert message.startswith(f"the {name} map")
    assert "import." not in message
    assert "column" not in message


def test_a_scanned_map_of_levels_is_named_by_its_focus_position(cli, tmp_path):
    manifest = manifest_of(cli, tmp_path / "dish", "dish-levels-simulated")
    assert map_name(manifest, 1) == f"the scanned map at {manifest.dish.refocus_mm[1]:+g} mm"
