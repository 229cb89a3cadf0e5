"""TSS when a relay fails at the worst moment, which timed faults seldom hit."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.scenario.build import build_world
from emulator.testing import networks


async def missed_after_faults(keys, fault, skips):
    """Apply a fault to some nodes, each just after it has scheduled itself.

    Returns the nodes that were never covered, though a path of live nodes joins them to a live one that was.
    """
    scenario, down = emulator.load(keys), set()
    async with emulator.start(scenario) as net:
        for skip in skips:
            for _ in range(skip + 1):
                event = await net.until(
                    lambda event: event["event"] in ("scheduled", "rescheduled", "yielded")
                )
            if event:
                getattr(net, fault)(event["node"])
                down |= {event["node"]} if fault == "crash" else set()
        await net.finish()
    ids, links = scenario.network.ids, build_world(scenario).neighbours(0)
    graph = nx.Graph((ids[a], ids[b]) for a, hearers in enumerate(links) for b in hearers)
    graph.remove_nodes_from(down)
    parts = [part for part in nx.connected_components(graph) if part & net.covered()]
    return set().union(*parts) - net.covered()


@pytest.mark.parametrize("name", ["tss", "ntss", "tss2"])
@given(networks(connected=True), st.integers(1, 6), st.lists(st.integers(0, 3), min_size=1, max_size=3))
async def test_all_who_remain_reachable_are_covered_when_relays_crash(name, network, u, skips):
    assert await missed_after_faults({**network, "protocol": {"name": name, "u": u}}, "crash", skips) == set()


async def test_a_relay_that_restarts_strands_the_nodes_behind_it():
    """It has lost the message, and its neighbours, who saw it covered, have retired."""
    path = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "protocol": {"name": "tss", "u": 4}}
    assert await missed_after_faults(path, "restart", [0]) == {"c"}


async def test_a_scheme_that_names_its_relays_does_not_survive_their_crash():
    square = {"topology": {"links": [["a", "b"], ["a", "c"], ["b", "d"], ["c", "d"]]}, "protocol": "mpr"}
    assert await missed_after_faults(square, "crash", [0]) == {"d"}
