"""Each check must fail for a protocol that deserves it."""

import itertools
import json
import random
import threading

import pytest
import yaml
from hypothesis import Phase, find, settings

import emulator
from emulator import testing
from emulator.node import Data, Frame, Protocol
from emulator.testing.progress import Progress


class Echo(Protocol):
    def on_message(self, frame):
        self.node.send(Data(self.node.address, frame.message))

    def on_broadcast(self, message):
        self.node.after(1, self.on_broadcast, message)


class Noise(Frame):
    size = 9


class Storm(Protocol):
    def on_broadcast(self, message):
        self.node.send(Noise(self.node.address, message))

    def on_control(self, frames):
        for frame in frames:
            self.on_broadcast(frame.message)


class Dicey(Protocol):
    def on_broadcast(self, message):
        self.node.log("rolled", message, value=random.SystemRandom().random())


class Hashy(Protocol):
    def on_broadcast(self, message):
        self.node.log("hashed", message, value=hash("text"))


class Raiser(Protocol):
    def on_message(self, frame):
        raise KeyError("mine")


def test_a_protocol_that_never_stops_is_caught_and_replayed(tmp_path):
    for _ in "ab":
        with pytest.raises(testing.Counterexample, match="still going after 50 slots") as caught:
            testing.check_termination(Echo, out=tmp_path, slots=50)
    assert {each.name for each in tmp_path.iterdir()} == {"echo-termination.yaml", "echo-termination-2.yaml"}
    result = emulator.run(emulator.load(caught.value.path))
    assert (result.nodes, result.broadcasts[0].ended) == (1, "limit")


@pytest.mark.parametrize("protocol", [Dicey, Hashy])
def test_outside_chance_is_caught_even_if_only_another_process_shows_it(protocol, tmp_path):
    with pytest.raises(testing.Counterexample, match="different logs, first at event 2") as caught:
        testing.check_determinism(protocol, out=tmp_path)
    _, one, other, *causes = caught.value.problem.splitlines()
    one, other = (json.loads(line.partition(":")[2]) for line in (one, other))
    assert [name for name in one if one[name] != other[name]] == ["value"]
    assert "self.node.random" in "".join(causes)


def test_state_that_outlives_a_run_is_caught(tmp_path):
    class Remembering(Protocol):
        runs = itertools.count()

        def on_broadcast(self, message):
            if next(self.runs) % 2:
                super().on_broadcast(message)

    with pytest.raises(testing.Counterexample, match=r"(?s)nothing.*state on the class"):
        testing.check_determinism(Remembering, out=tmp_path)


def test_an_exception_is_shrunk_too(tmp_path):
    with pytest.raises(testing.Counterexample, match="KeyError: 'mine'") as caught:
        testing.check_coverage(Raiser, out=tmp_path)
    assert len(yaml.safe_load(caught.value.path.read_text())["topology"]["nodes"]) == 2


@pytest.mark.parametrize("word", ["mobility", "churn", "restart", "heal", "burst", "path_loss", "drift_ppm"])
def test_scenarios_draw_from_every_feature(word):
    search = settings(max_examples=1000, phases=[Phase.generate])
    assert emulator.load(find(testing.scenarios(), lambda keys: word in str(keys), settings=search))


def test_a_file_that_checks_its_own_protocol_can_be_replayed(tssemu, tmp_path):
    script = (
        "from emulator import node, testing\nclass Mine(node.Protocol): pass\ntesting.check_coverage(Mine)"
    )
    (tmp_path / "both.py").write_text(script)
    (tmp_path / "s.yaml").write_text("{topology: {links: [[a, b]]}, protocol: 'both.py:Mine'}")
    assert tssemu("run", "s.yaml").exit_code == 0


class EchoOnLora(Echo):
    def on_broadcast(self, message):
        if self.node.radio.model == "lora":
            super().on_broadcast(message)


def test_the_physical_radios_are_checked_only_on_request_or_by_check_all(tmp_path):
    quick = {"out": tmp_path, "slots": 20}
    testing.check_termination(EchoOnLora, **quick)
    testing.check_frames(Protocol, examples=5, out=tmp_path, radios=["lora"])
    testing.check_termination(EchoOnLora, examples=5, radios=["802.15.4"], **quick)
    with pytest.raises(testing.Counterexample, match="still going") as caught:
        testing.check_all(EchoOnLora, **quick)
    assert emulator.run(emulator.load(caught.value.path)).broadcasts[0].ended == "limit"


def test_an_unknown_radio_is_refused():
    with pytest.raises(ValueError, match=r"list of some of slotted, 802\.15\.4, lora"):
        testing.scenarios(radios="lora")


def test_every_feature_is_drawn_on_the_physical_radios():
    wanted = {"traffic", "duty_cycle", "power", "burst", "mobility", "crash", "drift_ppm", "loss", "802.15.4"}

    def seen_all(keys):
        wanted.difference_update([word for word in wanted if f"'{word}'" in str(keys)])
        return not wanted

    search = settings(max_examples=500, phases=[Phase.generate])
    find(testing.scenarios(radios=["802.15.4", "lora"]), seen_all, settings=search)


def test_the_first_failure_is_saved_before_it_is_shrunk(tmp_path, capsys):
    class Interrupted(Protocol):
        def on_start(self):
            if list(tmp_path.iterdir()):
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        testing.check_coverage(Interrupted, out=tmp_path)
    (file,) = tmp_path.iterdir()
    assert f"nodes were covered. Saved as {file}; now shrinking it" in capsys.readouterr().err
    result = emulator.run(emulator.load(file, {"protocol": Protocol}))
    assert result.broadcasts[0].covered < result.nodes


def test_a_storm_is_cut_short_and_so_is_its_shrinking(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("emulator.testing.checks.MAX_FRAMES", 100)
    monkeypatch.setattr("emulator.testing.search.SHRINK_SECONDS", 0)
    with pytest.raises(testing.Counterexample, match="more than 100 frames"):
        testing.check_termination(Storm, out=tmp_path, slots=10**6)
    assert "shrinking was stopped" in capsys.readouterr().err


def test_progress_shows_during_a_slow_scenario(tmp_path, capsys, monkeypatch):
    shown = threading.Event()

    class Slow(Protocol):
        def on_start(self):
            assert shown.wait(30)

    def say(self, text, say=Progress.say):
        say(self, text)
        if "scenario" in text:
            shown.set()

    for name in "_FIRST", "_EVERY":
        monkeypatch.setattr(f"emulator.testing.progress.{name}", 0.01)
    monkeypatch.setattr(Progress, "say", say)
    testing.check_termination(Slow, examples=2, out=tmp_path)
    said = capsys.readouterr().err
    assert "check_termination: scenario 1 of 2 (" in said and said.endswith("2 scenarios passed\n")
