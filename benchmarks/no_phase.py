"""Out-of-focus holography and Misell's method on their templates: the time of a whole run, and true sigmas.

Times are CPU seconds of the command, on maps that are read from files. Sigmas are set beside the errors of
seeded repeats.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

from apertura.campaigns import create
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._kinds.reflector.load import read_samples
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest

REPEATS = 4


def simulated(keys, **changes):
    keys = keys | {"simulation": keys["simulation"] | changes}
    return list(read_samples(ReflectorManifest.model_validate(keys), {}, quiet).scans.values())


def run(campaign, keys, scans, levels):
    """Return the CPU seconds of `apertura run` on these levels."""
    names = [f"{index}.csv" for index in range(len(scans))]
    for name, scan, each in zip(names, scans, levels, strict=True):
        rows = np.column_stack([scan.positions["u"], scan.positions["v"], each])
        np.savetxt(campaign.folder / name, rows, delimiter=",", header=f"u,v,{scan.level}", comments="")
    manifest = {key: value for key, value in keys.items() if key not in ("simulation", "plan")}
    (campaign.folder / "campaign.toml").write_text(tomli_w.dumps(manifest | {"import": {"beam": names}}))
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "apertura", "run", campaign.folder], check=True, capture_output=True
    )
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def measure(template, folder):
    campaign = create(folder, template)
    keys = tomllib.loads(campaign.read_manifest())
    scans, snr_db = simulated(keys, snr_db=200), keys["simulation"]["snr_db"]
    clean = np.array([scan.values[0].real for scan in scans])
    seconds, maps, stated = [], [], []
    for seed in range(REPEATS):
        noise = np.random.default_rng(seed).normal(size=(*clean.shape, 2)) @ [1, 1j] * clean.max()
        is_power = scans[0].level == "power"
        levels = (
            clean + noise.real / 10 ** (snr_db / 10) if is_power else abs(clean + noise / 10 ** (snr_db / 20))
        )
        seconds.append(run(campaign, keys, scans, levels))
        result = campaign.result("surface")
        maps.append(result.read("axial")[result.read("valid")] * 1e6)
        stated.append(result.summary["figures"]["noise_rms_mm"] * 1e3)
    print(
        f"{template}: {min(seconds):.1f} s for {len(scans)} maps of {clean.shape[1]:,} samples; {REPEATS} repeats "
        f"scatter by {np.sqrt(np.var(maps, axis=0, ddof=1).mean()):.1f} um, and state {np.mean(stated):.1f} um"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("dish-out-of-focus", "dish-misell"):
            measure(name, Path(scratch) / name)
