"""Each correction against an error whose form is known. Lengths are in wavelengths."""

import numpy as np
import pytest
from scans import C

from apertura.engine.corrections import remove_drift, time_gate
from apertura.engine.corrections._drift import odd_visit
from apertura.engine.corrections._gate import aperture_paths, time_response
from apertura.engine.corrections._planes import plane_weights, propagated
from apertura.engine.corrections._spikes import find_spikes

HERTZ = np.linspace(8e9, 12e9, 101)
X = np.arange(-20, 21) * 0.4


def delayed(nanoseconds):
    return np.exp(-2j * np.pi * np.outer(HERTZ, nanoseconds) * 1e-9)


def beam(z):
    """A point source at a complex place, which solves the wave equation exactly."""
    r = np.sqrt((X - 0.5) ** 2 + X[:, None] ** 2 + (z + 6j) ** 2)
    return np.exp(-2j * np.pi * (r - 6j)) / r


def test_the_gate_keeps_what_is_inside_and_stops_the_rest():
    inside, outside = delayed([2.6, 3, 3.4]), delayed([-3, 1, 5, 12])
    gate = {"frequency_hz": HERTZ, "start_s": 2.5e-9, "stop_s": 3.5e-9}
    assert np.abs(time_gate(inside, **gate) - inside)[25:76].max() < 0.01
    assert np.abs(time_gate(outside, **gate))[25:76].max() < 0.03


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stop_s": 3.5}, "by less than"),
        ({"stop_s": 0}, "after start_s"),
        ({"frequency_hz": HERTZ[::-1]}, "even steps"),
        ({"frequency_hz": HERTZ[1:]}, "indexed"),
    ],
)
def test_a_gate_that_cannot_work_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        time_gate(delayed([3]), **{"frequency_hz": HERTZ, "start_s": 2e-9, "stop_s": 4e-9} | change)


def test_paths_are_those_of_the_geometry():
    paths = np.linspace(0, 3, 301)
    assert paths[time_response(delayed([4]), HERTZ, paths).argmax()] == pytest.approx(4e-9 * C, abs=0.005)
    near, far = aperture_paths(np.array([-4.0]), np.array([0.5]), 4, (2, 3))
    assert (near[0], far[0]) == pytest.approx((5, np.sqrt(25 + 4 + 16)))


@pytest.mark.parametrize("pause_s", [0, 5000])
def test_drift_is_removed_and_so_is_a_jump_across_a_pause(pause_s):
    count = np.arange(82)
    is_return = np.append(count[:41] % 10 == 0, count[:41] % 10 == 0)
    true = np.where(is_return, 2j, np.exp(1j * count))[:, None] * [1, 3]
    gain = np.exp((0.002 + 0.08j) * count) * np.where((count > 40) & (pause_s > 0), 0.7j, 1)
    found = remove_drift(true * gain[:, None], time_s=count + pause_s * (count > 40.0), is_return=is_return)
    assert found == pytest.approx(true, rel=3e-3)


def test_drift_needs_two_returns():
    with pytest.raises(ValueError, match="two or more"):
        remove_drift(np.ones(4), time_s=np.arange(4.0), is_return=np.arange(4) < 2)


def test_one_wrong_return_stands_out():
    time = np.arange(9.0)
    assert odd_visit(time, np.exp(0.1j * time)) is None
    assert odd_visit(time, np.exp(0.1j * time + 0.4 * (time == 6))) == 6


def test_a_field_is_moved_along_z_and_four_planes_cancel_the_bounce():
    assert np.abs(propagated(beam(3), (0.4, 0.4), 0.3, C) - beam(3.3)).max() < 1e-3 * np.abs(beam(3)).max()
    assert plane_weights(np.arange(4) / 8, C) == pytest.approx(np.full(4, 0.25))
    offsets = np.array([0, 0.1, 0.17])
    assert abs(plane_weights(offsets, C) @ np.exp(-4j * np.pi * offsets)) < 1e-3


def test_a_spike_is_found_and_repaired():
    field = beam(3)
    field[17, 25] += 0.05j
    places, repaired = find_spikes(field, (0.4, 0.4), C)
    assert places.tolist() == [[17, 25]] and np.abs(repaired - beam(3)).max() < 5e-4
    assert not find_spikes(beam(3), (0.4, 0.4), C)[0].size
