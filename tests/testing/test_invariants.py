"""Each invariant must fail on a run that breaks it. The engine gives none, so the logs are edited."""

import copy

import attrs
import pytest

import emulator
from emulator.testing.invariants import accounting_problems, timing_problems

KEYS = {"topology": {"links": [["s", "a"], ["a", "b"]]}, "protocol": "flooding"}
LORA = {"model": "lora", "duty_cycle": 0.0004}  # one frame of 1.1 s in an hour, and not two


def logged(radio):
    scenario = emulator.load({**KEYS, "radio": radio})
    result = emulator.run(scenario, log="frames")
    assert not [*accounting_problems(scenario, result), *timing_problems(scenario, result)]
    return scenario, attrs.evolve(result, events=copy.deepcopy(list(result.events)))


def first(result, event, node):
    return next(each for each in result.events if (each["event"], each["node"]) == (event, node))


@pytest.mark.parametrize("model", ["slotted", "802.15.4", "lora"])
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda run: run.events.remove(first(run, "received", "s")), "node s received or dropped 0"),
        (lambda run: run.events.append(first(run, "received", "s")), "node s received or dropped 2"),
        (lambda run: first(run, "received", "s").update(event="dropped", cause="fate"), "unknown cause"),
        (lambda run: first(run, "sent", "b").update(size=1), "data_bytes"),
        (lambda run: run.events.remove(first(run, "covered", "b")), "3 for covered"),
        (lambda run: first(run, "covered", "b").update(by="s"), "without receiving"),
    ],
)
def test_a_log_that_does_not_add_up_is_caught(model, edit, words):
    scenario, result = logged({"model": model})
    edit(result)
    assert words in " ".join(accounting_problems(scenario, result))


def send_again(result, node, later):
    sent = first(result, "sent", node)
    result.events.append({**sent, "time": sent["time"] + later})


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda run: send_again(run, "b", 0.5), "two frames at once"),
        (lambda run: first(run, "sent", "b").update(time=first(run, "sent", "a")["time"]), "it was sending"),
        (lambda run: first(run, "received", "a").update(time=1), "sooner than its airtime"),
        (lambda run: send_again(run, "b", 3599), "past its duty cycle"),
    ],
)
def test_what_no_radio_can_do_is_caught(edit, words):
    scenario, result = logged(LORA)
    edit(result)
    assert words in " ".join(timing_problems(scenario, result))


def test_a_frame_in_the_next_hour_is_within_the_duty_cycle():
    scenario, result = logged(LORA)
    send_again(result, "b", 3600)
    assert not list(timing_problems(scenario, result))
