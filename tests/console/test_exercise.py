"""`devices --exercise` on a simulated bench, with an operator who answers as told."""

import json
import time

import numpy as np
import pytest
from benches import write_scan

from apertura.campaigns import create
from apertura.campaigns._scan.exercise import motion
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.devices import Link
from apertura.devices._registry import driver
from apertura.engine._mechanics import backlash, settling_time


@pytest.fixture
def exercised(cli, tmp_path, monkeypatch):
    """Each question gets the answer listed under one of its words, and else yes."""
    monkeypatch.setattr(motion, "_WATCH_S", 0.05)
    monkeypatch.setattr(motion, "_HALT_AFTER_S", 0.1)
    monkeypatch.setattr("time.sleep", lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.002)))

    def run(bench, scanner="marlin", **answers):
        def ask(question):
            answer = next((answer for word, answer in answers.items() if word in question), "y")
            return answer() if callable(answer) else answer

        monkeypatch.setattr("apertura.console._exercise.ask", ask)
        carriage = bench.positioner.carriage
        start = carriage.position().copy()
        bench._antenna = lambda at, orientation, hertz: 0.1 * np.exp(0.1j * (at - start).sum()) + 0 * hertz
        done = cli(
            "devices",
            write_scan(tmp_path, bench, scanner={"driver": scanner, "home": None}),
            "--exercise",
            "--json",
        )
        return done, json.loads(done.stdout or "{}")

    return run


def verdicts(found):
    return {step["name"]: step["verdict"] for step in found["steps"]}


def test_a_sound_bench_passes_and_its_backlash_is_measured(exercised, benches, tmp_path):
    bench = benches("grbl")
    bench.positioner.carriage.backlash = 0.3
    done, found = exercised(bench, "grbl")
    assert done.exit_code == 0, done.stderr
    assert verdicts(found).keys() > {
        "Move X",
        "Move Z",
        "Sweep",
        "Settling",
        "RF off",
        "Settings put back",
        "Halt",
    }
    assert found["suggested"]["scan.overshoot_mm"] == pytest.approx(0.6, abs=0.02)
    assert not bench.analyser.rf_on
    (file,) = tmp_path.glob("exercise-*.txt")
    assert "scanner > " in file.read_text() and "answer: yes" in file.read_text()


@pytest.mark.parametrize("answer", ["no", None])
def test_nothing_is_sent_before_the_operator_agrees(exercised, bench, answer):
    done, _ = exercised(bench, Start=answer)
    assert done.exit_code == 4
    assert bench.positioner.received == bench.analyser.received == []


def test_a_locked_controller_is_homed_only_if_the_operator_agrees(exercised, benches):
    bench = benches("grbl")
    assert verdicts(exercised(bench, "grbl", Home="no")[1])["Scanner"] == "failed"
    assert "$H" not in bench.positioner.received


def test_a_reversed_axis_fails_and_gets_its_key(exercised, bench):
    done, found = exercised(bench, **{"mm up": "reversed", "Next is": "no"})
    assert (done.exit_code, found["suggested"]["bench.scanner.y"]) == (3, "-Z")
    assert "send us" in done.stderr


def test_an_axis_that_does_not_move_ends_all_motion(exercised, bench):
    _, found = exercised(bench, **{"to the right": "no"})
    assert verdicts(found)["Move X"] == "failed" and not {"Move Z", "Halt"} & verdicts(found).keys()
    assert sum("G1" in line for line in bench.positioner.received) == 1


def test_rf_that_stays_on_is_noticed(exercised, bench, monkeypatch):
    analyser = type(driver("analyser", "rohde-schwarz")(Link("")))
    monkeypatch.setattr(analyser, "measure", lambda self: np.full((1, 3), 0.1 + 0j))
    assert verdicts(exercised(bench, **{"to the right": "no"})[1])["RF off"] == "failed"


@pytest.mark.parametrize(
    ("power", "words"), [(0.5, "dB is due."), (0, "does not average"), (1, "Old sweeps")]
)
def test_averaging_must_lower_the_noise_as_fresh_sweeps_do(exercised, bench, monkeypatch, power, words):
    noise = np.random.default_rng(0)

    def readings(trial, count):
        return 1 + noise.normal(0, 1e-3, (count, 2)) @ [1, 1j] / trial.receiver._sweep.averages**power

    monkeypatch.setattr(Trial, "readings", readings)
    (step,) = (s for s in exercised(bench, **{"to the right": "no"})[1]["steps"] if s["name"] == "Averaging")
    assert words in step["words"] and (step["verdict"] == "ok") == (power == 0.5)


def test_an_interruption_leaves_rf_off_and_writes_the_file(exercised, bench, tmp_path, monkeypatch):
    def interrupt(*_):
        assert bench.analyser.rf_on
        raise KeyboardInterrupt

    monkeypatch.setattr(motion, "measure_settling", interrupt)
    assert exercised(bench)[0].exit_code == 130
    assert not bench.analyser.rf_on and list(tmp_path.glob("exercise-*.txt"))


def test_settling_time_is_when_the_ringing_has_died_down():
    seconds = np.arange(0, 1.5, 0.01)
    shaking = 0.1 * np.exp(40j * seconds)
    ringing = 1 + shaking * np.exp(-seconds / 0.1)
    assert settling_time(seconds, ringing, 1e-5) == pytest.approx(0.1 * np.log(0.1 / 0.003), abs=0.015)
    assert settling_time(seconds, 1 + shaking, 1e-5) is None
    assert settling_time(seconds, 1 + shaking, 0.1) == 0


def test_backlash_is_within_its_sigma_and_unknown_on_a_flat_signal():
    at, rng = np.linspace(-6, 6, 9), np.random.default_rng(0)

    def passes(width):
        clean = np.exp(-(((at + np.array([[-0.25], [0.25]])) / width) ** 2) * (1 + 1j))
        return clean + 1e-3 * (rng.normal(size=(2, 9, 2)) @ [1, 1j])

    found = np.array([backlash(at, *passes(15)) for _ in range(100)])
    assert np.sqrt(np.mean(((found[:, 0] - 0.5) / found[:, 1]) ** 2)) == pytest.approx(1, abs=0.25)
    assert backlash(at, *passes(1000))[1] > 0.5


@pytest.mark.parametrize(
    ("template", "moves", "suggested"),
    [
        ("sphere", "XYZ", {"bench.scanner.theta": "-X"}),
        ("turntable", ["AZ"], {"bench.mount.azimuth": "-AZ"}),
    ],
)
def test_rotary_axes_are_tried_in_degrees(exercised, cli, tmp_path, monkeypatch, template, moves, suggested):
    asked = []

    def ask(question):
        asked.append(question)
        return "r" if "antenna just turn 5 deg clockwise, seen from above" in question else "y"

    monkeypatch.setattr("apertura.console._exercise.ask", ask)
    monkeypatch.setattr("apertura.campaigns._scan.exercise.run._in_real_time", lambda bench: bench)
    create(tmp_path, f"{template}-simulated").set_keys({"bench.simulation.backlash_deg": 0.5})
    found = json.loads(cli("devices", tmp_path, "--exercise", "--json").stdout)
    assert asked[0].startswith("These devices are SIMULATED.")
    assert "The antenna will move up to 10 deg" in asked[0]
    assert [name for name in verdicts(found) if name.startswith("Move")] == [f"Move {axis}" for axis in moves]
    assert [name for name, verdict in verdicts(found).items() if verdict == "failed"] == [f"Move {moves[0]}"]
    assert found["suggested"].items() >= suggested.items()
    assert found["suggested"]["scan.overshoot_deg"] == pytest.approx(1, abs=0.15)
