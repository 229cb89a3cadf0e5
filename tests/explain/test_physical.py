"""A small scenario for each cause that only a physical radio has, and the words for times and signals."""

import json
import re
from pathlib import Path

import pytest

import emulator
from emulator.node import Data, Protocol
from emulator.runs.moments import seconds

ZIGBEE = {"model": "802.15.4", "range": 25}
LORA = {"model": "lora", "range": 25}
HIDDEN = {"positions": {"s": [20, 0], "b": [0, 14], "c": [36, 14], "d": [20, 28]}}
PAIR = {"positions": {"s": [0], "d": [10]}}


@pytest.fixture
def told(tssemu):
    def explain(keys, *words):
        emulator.run(emulator.load({"protocol": "flooding", **keys}), log="decisions", out="run", force=True)
        outcome = tssemu("explain", "run", *words)
        assert outcome.exit_code == 0, outcome.stderr
        return outcome.stdout

    return explain


class Blurt(Protocol):
    """Sends at once, without sensing the channel, and never relays."""

    slotted = False

    def on_broadcast(self, message):
        self.node.send_now(Data(self.node.address, message))


class Long(Data):
    size = 200


class Padded(Blurt):
    def on_broadcast(self, message):
        self.node.send(Long(self.node.address, message))


CASES = {
    "drowned": (
        {"topology": HIDDEN, "radio": LORA},
        "collision",
        "at 1.092 s, but at node d the frame was drowned by one from node c, 1.8 dB stronger.",
    ),
    "not strong enough to capture": (
        {"topology": HIDDEN, "radio": LORA},
        "collision",
        "at node d the frame collided with one from node b, 1.8 dB weaker.",
    ),
    "locked": (
        {
            "topology": {"positions": {"s": [0], "d": [10], "x": [30]}},
            "radio": ZIGBEE,
            "protocol": Blurt,
            "broadcasts": [{"at": 0.001}, {"source": "x"}],
        },
        "locked",
        "at 1 ms, but node d missed the frame, as it was already receiving one from node x, 9 dB weaker.",
    ),
    "weak": (
        {"topology": {"positions": {"s": [0], "d": [24.9]}}, "radio": ZIGBEE, "broadcasts": [{"size": 5000}]},
        "weak",
        "the frame was too weak for node d to decode, at an SNR of -0.7 dB.",
    ),
    "faded": (
        {
            "seed": 2,
            "topology": {"positions": {"s": [0], "d": [24.9]}},
            "radio": {**LORA, "fading": {"m": 1}},
        },
        "faded",
        "at node d the frame faded below the floor, to an SNR of -",
    ),
    "asleep": (
        {"topology": PAIR, "radio": ZIGBEE, "protocol": {"name": "glossy", "period": 1, "listen": 0.001}},
        "asleep",
        "the radio of node d was off, and missed the frame.",
    ),
    "truncated": (
        {"topology": PAIR, "radio": LORA, "faults": [{"at": 0.5, "crash": "s"}]},
        "crash",
        "Node s transmitted at 0 s, but node s crashed in the middle of the frame.",
    ),
    "crashed while backing off": (
        {"topology": PAIR, "radio": ZIGBEE, "faults": [{"at": 0.0001, "crash": "s"}]},
        "crash",
        "Node s tried to transmit, but at 0.1 ms the frame never went on the air: its sender crashed.",
    ),
    "channel busy": (
        {"topology": PAIR, "radio": ZIGBEE, "broadcasts": [{"at": 0.01}, {"source": "d", "size": 5000}]},
        "busy",
        "never went on the air: the channel was busy",
    ),
    "queue full": (
        {"topology": PAIR, "radio": LORA, "broadcasts": [{"at": 0.002}, {"at": 0.001}] + [{}] * 16},
        "queue",
        "at 2 ms the frame never went on the air: the sender's queue was full.",
    ),
    "duty cycle": (
        {
            "topology": PAIR,
            "radio": {**LORA, "duty_cycle": 0.0002},
            "protocol": Padded,
            "broadcasts": [{"size": 0}],
        },
        "duty",
        "radio.duty_cycle",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_cause_in_words(told, case):
    keys, cause, words = CASES[case]
    answer = json.loads(told(keys, "d", "--broadcast", 0, "--json"))
    [part] = answer["broadcasts"]
    assert (part["missed"]["cause"], answer["notes"]) == (cause, [])
    assert words in " ".join(part["story"])


def test_a_frame_that_never_left_is_in_its_senders_story(told):
    text = told(CASES["channel busy"][0], "s", "--broadcast", 0)
    assert re.search(r"At [\d.]+ ms the frame never went on the air: .*\n  It never transmitted", text)


def test_a_node_covered_from_just_beyond_range_is_told_so(told):
    keys = {"topology": {"positions": {"s": [0], "d": [25.01], "e": [-5]}}, "radio": ZIGBEE}
    text = told({**keys, "broadcasts": [{"size": 0}]}, "d")
    assert "It is just beyond the range of node s, where a frame arrives only by luck." in text
    assert "beyond" not in told({**keys, "broadcasts": [{"size": 0}]}, "e")


def test_a_slotted_scheme_is_told_in_both_seconds_and_slots(told, tssemu):
    text = told(
        {"topology": {"links": [["s", "a"], ["a", "b"]]}, "radio": {"model": "802.15.4"}, "protocol": "tss"},
        "a",
    )
    assert re.search(
        r"At [\d.]+ s \(slot 1\) it counted 1 uncovered neighbour \(b\) and scheduled itself", text
    )
    assert "so it transmitted. That covered node b." in text
    assert tssemu("logs", "run").stdout.split()[:4] == ["seconds", "slot", "phase", "node"]


def test_the_log_is_filtered_by_true_time_and_gives_signals(told, tssemu):
    told({"topology": HIDDEN, "radio": LORA})
    everything = list(map(json.loads, Path("run/events.jsonl").read_text().splitlines()))
    for span, first, last in ("1.091584-2", 1.091584, 2), ("1092-2200ms", 1.092, 2.2), ("0-1.09", 0, 1.09):
        found = list(map(json.loads, tssemu("logs", "run", "--time", span, "--json").stdout.splitlines()))
        assert found == [each for each in everything if first <= each["time"] <= last] != []
    assert tssemu("logs", "run", "--node", "d").stdout.splitlines()[1] == (
        "    2.183168  d     dropped Data from b (begun at 1.092 s, SNR -17.2 dB): "
        "another frame reached this node at the same time, from c (1.8 dB stronger)"
    )


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (0, "0 s"),
        (0.000128, "0.128 ms"),
        (0.041, "41 ms"),
        (0.1, "100 ms"),
        (10, "10 s"),
        (1203.4123, "1,203.412 s"),
    ],
)
def test_times_in_words(time, words):
    assert seconds(time) == words
