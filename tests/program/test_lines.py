"""The events that a program gets, and what its actions do."""

import json
from pathlib import Path

import pytest

import emulator

PHYSICAL = {"topology": {"positions": {"a": [0], "b": [5]}}, "radio": {"model": "802.15.4", "range": 25}}


def on(event, *actions):
    return f"""*'"event":"{event}"'*) echo '{json.dumps(actions)}';;\n"""


def events(address):
    lives = [[json.loads(line) for line in file.read_text().splitlines()] for file in Path().glob("events-*")]
    return [event for life in lives if life[0]["address"] == address for event in life]


def test_a_frame_arrives_with_its_bytes_and_costs_only_those(script):
    sends = {"send": "C0FFEE", "message": 0}, {"send": "00"}, {"timer": 1, "after": 10**8, "message": 0}
    keys = {**PHYSICAL, "broadcasts": [{"size": 3}]}
    result = emulator.run(
        emulator.load(script(on("broadcast", *sends), **keys), {"topology.roles.b": "mute"})
    )
    assert (result.data_bytes, result.control_bytes, result.broadcasts[0].covered) == (3, 1, 2)
    start, data, control = events(1)
    assert start.pop("seed") != events(0)[0]["seed"]
    radio = {"model": "802.15.4", "floor": -0.75, "symbol": 16e-6}
    assert start == {"event": "start", "now": 0, "busy": False, "address": 1, "role": "mute", "radio": radio}
    assert (data["bytes"], data["message"], control["bytes"], control["message"]) == ("c0ffee", 0, "00", None)
    assert data["snr"] > 10 and data["now"] == round(result.broadcasts[0].delay * 1e9)
    assert [(each["event"], each.get("ok")) for each in events(0)[2:4]] == [("sent", True)] * 2
    assert events(0)[1] == {"event": "broadcast", "now": 0, "busy": False, "message": 0, "size": 3}


def test_without_sensing_a_frame_starts_sooner_and_the_channel_is_busy(script):
    def start(sense):
        cases = on("broadcast", {"send": "00" * 100, "message": 0, "sense": sense})
        result = emulator.run(script(cases + on("start", {"timer": 1, "after": 3 * 10**6}), **PHYSICAL))
        return result.broadcasts[0].transmitters[0].time

    assert start(False) < start(True)
    assert {each["busy"] for each in events(1) if each["event"] == "timer"} == {True}


def test_frames_are_reported_oldest_first_when_a_full_queue_drops_the_newest(script):
    result = emulator.run(script(on("broadcast", *[{"send": "00" * 100, "message": 0}] * 40), **PHYSICAL))
    sent = result.broadcasts[0].transmissions
    assert 0 < sent < 40
    assert [each["ok"] for each in events(0)[2:]] == [True] * sent + [False] * (40 - sent)


def test_timers_are_exact_and_can_be_replaced_or_cancelled(script):
    timers = [{"timer": n, "after": after, "message": 0} for n, after in [(1, 5), (2, 6), (1, 123456789)]]
    upkeep = [{"timer": 3, "after": 7e3}, {"timer": 4, "after": 10**12}]
    emulator.run(script(on("broadcast", *timers, *upkeep, {"cancel": 2}, {"cancel": 99}), **PHYSICAL))
    assert [(each["id"], each["now"]) for each in events(0)[2:]] == [(3, 7000), (1, 123456789)]


def test_it_can_log_and_record(script, pick):
    log = {"log": "retired", "message": 0, "reason": "tired", "peer": 1, "event": "x"}
    result = emulator.run(script(on("broadcast", log, {"record": "hops", "value": 3})), log="decisions")
    assert pick(result, "retired", "broadcast", "reason", "peer", "event_") == [(0, "tired", "b", "x")]
    assert result.metrics == {"hops": 3}


def test_a_frame_longer_than_a_pipe_holds_arrives(script):
    cases = """*'"broadcast"'*) printf '[{"send":"%0140000d","message":0}]\\n' 0;;"""
    assert emulator.run(script(cases)).broadcasts[0].covered == 2
    assert len(events(1)[1]["bytes"]) == 140_000


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("hello", "not JSON"),
        ("", "not JSON"),
        ("{}", "other than a list"),
        ('[{"sned":"00"}]', "unknown action"),
        ('[{"send":"0"}]', "`send` is not one byte or more"),
        ('[{"send":"00","mesage":0}]', "unknown key 'mesage'"),
        ('[{"send":"00","message":0}]', "of 100 bytes, in a frame of 1"),
        ('[{"send":"00","message":1}]', "message 1, which it has not received"),
        ('[{"send":"00","sense":0}]', "true or false"),
        ('[{"timer":1}]', "without `after`"),
        ('[{"timer":1,"after":0.5}]', "whole nanoseconds"),
        ('[{"timer":1,"after":-1}]', "whole nanoseconds"),
        ('[{"record":"a","value":1e200}]', "finite number"),
    ],
)
def test_nonsense_is_reported_with_the_node_the_event_the_line_and_stderr(script, answer, cause):
    with pytest.raises(emulator.ProtocolError) as caught:
        emulator.run(script(f"""*'"broadcast"'*) printf 'first\\n\\033[2Jlast' >&2; echo '{answer}';;"""))
    said, event, line, *stderr = caught.value.trace.splitlines()
    assert caught.value.node == "a" and cause in said and '"event":"broadcast"' in event
    assert (line, stderr) == (f"  answer: {answer}", ["  stderr: first", r"  stderr: \x1b[2Jlast"])


def test_a_program_that_polls_without_waiting_is_stopped_with_its_line(script, monkeypatch):
    monkeypatch.setattr("emulator.program.protocol._MOST_AT_ONCE", 5)
    again = {"timer": 1, "after": 0}
    with pytest.raises(emulator.ProtocolError, match=r'never lets time pass\n.*"timer".*\n.*"after": 0'):
        emulator.run(script(on("broadcast", again) + on("timer", again)))


def test_a_program_is_told_that_its_frames_of_one_instant_are_not_identical(script):
    send = {"send": "00", "message": 0, "sense": False}
    cases = on("broadcast", send) + """*'"frame"'*) [ "$done" ] && echo '[]' || echo '%s'; done=1;;\n"""
    keys = {"topology": {"links": [["a", "b"], ["a", "c"]]}, "radio": {"model": "802.15.4"}}
    result = emulator.run(script(cases % json.dumps([send]), broadcasts=[{"size": 1}], **keys))
    assert any("cannot send identical frames" in note for note in result.notes)
