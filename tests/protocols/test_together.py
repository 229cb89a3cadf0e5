"""Observed links, coroutines, sleep, fading, background traffic and deadlines, in any mix."""

import functools
import math
import random
import tempfile
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

import emulator
from emulator.node import Data, Protocol
from emulator.protocols import BUILT_IN
from emulator.scenario.build import build_world
from emulator.scenario.schemes import find_protocol
from emulator.testing import RADIOS, scenarios
from emulator.testing.invariants import accounting_problems, timing_problems


class Napper(Protocol):
    """Relays unless it hears another copy first, and then sleeps for a moment."""

    slotted = False

    async def on_message(self, frame):
        node = self.node
        with node.move_on_after(node.random.uniform(0, 0.05)) as wait:
            await node.receive(Data, frame.message)
        if wait.cancelled_caught:
            node.send(Data(node.address, frame.message))
        if node.radio.physical:
            node.radio_off()
            await node.sleep(0.02)
            node.radio_on()


# Schemes with HELLOs are dear to run, so they are drawn less often.
PLAIN = [name for name in BUILT_IN if not find_protocol(name).setup_slots]
PROTOCOLS = [*[Napper] * 6, *PLAIN, *PLAIN, *BUILT_IN]


@functools.cache
def scenarios_of(protocol):
    return scenarios(protocol, radios=RADIOS, max_nodes=8)


def with_observed_links(keys, chance, folder):
    """Add nodes, so that a fit is possible, and observe some links. Returns those, by their ids."""
    places, reach = dict(keys["topology"]["positions"]), keys["radio"].pop("range")
    first = next(iter(places.values()))
    for number in range(8):
        places[f"x{number}"] = [each + chance.uniform(-1.5, 1.5) * reach for each in first]
    seen = [
        (str(a), str(b))
        for a, b in combinations(places, 2)
        if math.dist(places[a], places[b]) < reach * chance.lognormvariate(0, 0.3) and chance.random() < 0.9
    ] or [("x0", "x1")]
    (folder / "seen.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in seen))
    keys["topology"] = {**keys["topology"], "positions": places, "observed": str(folder / "seen.csv")}
    keys["radio"].pop("path_loss", None)
    return seen


@pytest.mark.slow
@given(st.sampled_from(PROTOCOLS).flatmap(scenarios_of), st.integers(0, 2**32))
def test_runs_end_add_up_and_do_not_depend_on_the_log(keys, seed):
    keys, chance, seen = {**keys, "radio": dict(keys.get("radio", {}))}, random.Random(seed), []
    keys["limits"] = {"slots": 50_000 if keys["protocol"] == "meshtastic" else 5000}
    if "traffic" in keys and chance.random() < 0.7:
        measured = {**keys["traffic"], "deadline": keys["traffic"]["duration"] * chance.uniform(0.01, 1)}
        keys["traffic"] = [measured, {**keys["traffic"], "measured": False}]
    with tempfile.TemporaryDirectory() as folder:
        if "positions" in keys["topology"] and "range" in keys["radio"] and "mobility" not in keys:
            seen = with_observed_links(keys, chance, Path(folder))
        scenario = emulator.load(keys)
    features = {"observed": seen, "coroutine": keys["protocol"] is Napper, **keys["radio"]}
    for name in "observed", "coroutine", "listen_interval", "fading":
        event(f"{name}: {bool(features.get(name))}")

    world = build_world(scenario)
    hearers = world.links(0).hearers
    assert all(world.ranks[b] in hearers[world.ranks[a]] for a, b in seen)
    logged = emulator.run(scenario, log="frames")
    assert {each.ended for each in logged.broadcasts} == {"quiet"}
    assert [*accounting_problems(scenario, logged), *timing_problems(scenario, logged)] == []
    assert emulator.run(scenario, log="off") == logged
