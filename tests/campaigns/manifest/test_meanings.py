"""Every key has a meaning, and its choices and default come from the model."""

import textwrap
import tomllib
from importlib import resources

import pytest

from apertura.campaigns import create
from apertura.campaigns._manifest.described import described_keys
from apertura.campaigns._manifest.editing import parse_value
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns.listing import keys_of


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_has_a_meaning(kind):
    """A new key needs a line in campaigns/_manifest/meanings.toml."""
    keys = list(described_keys(KINDS[kind].manifest, kind, {}))
    assert {key.name for key in keys} >= set(known_keys(KINDS[kind].manifest))
    assert [key.name for key in keys if not key.meaning.endswith(".")] == []
    # The console has two lines for a meaning, in a dialog of 80 columns.
    assert [key.name for key in keys if len(textwrap.wrap(key.meaning, 76)) > 2] == []


def test_no_meaning_is_for_an_unknown_kind_or_key():
    text = (resources.files("apertura.campaigns._manifest") / "meanings.toml").read_text("utf-8")
    known = {name: {key.name for key in described_keys(KINDS[name].manifest, name, {})} for name in KINDS}
    known["every"] = set().union(*known.values())
    for table, keys in tomllib.loads(text).items():
        assert set(keys) <= known[table]


def test_choices_defaults_and_values_even_of_a_refused_manifest(tmp_path):
    campaign = create(tmp_path, "planar-ender3-zva")
    campaign.write_manifest(campaign.read_manifest() + "\n[CLEAN]\nSpikes = 3\n")
    keys = {key.name: key for key in keys_of(campaign)}
    assert (keys["clean.spikes"].value, keys["clean.spikes"].choices) == ("3", ('"report"', '"repair"'))
    assert keys["analysis.farfield.extend"].choices == ("true", "false")
    assert keys["antenna.array.steer_deg"].default == "[0.0, 0.0]"
    assert keys["probe.model"].only_choices
    assert not keys["probe.align"].only_choices
    assert not keys["bench.scanner.travel_mm"].choices
    assert parse_value(keys["bench.scanner.travel_mm"].value) == {"x": [0, 235], "z": [0, 250]}
    files = {name for name, key in keys.items() if key.names_file}
    assert files >= {"import.x", "probe.file", "analysis.gain.standard"}
    assert "title" not in files
