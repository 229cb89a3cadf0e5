"""For every scheme and radio, the page's own scripts must arrive at the counts and states of the summary."""

import tempfile
from collections import Counter
from pathlib import Path

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.explain.evidence import open_evidence
from emulator.protocols import BUILT_IN
from emulator.runs.stored import open_run
from emulator.testing import RADIOS, scenarios
from emulator.view.replay import page_data

# One page serves for all the examples: it takes each one's data in place of its own.
REPLAY = """(text) => {
    Object.assign(data, JSON.parse(text));
    return data.broadcasts.map((part) => {
        const replay = new Broadcast(part), end = replay.at(replay.last);
        buildLegend(replay);
        countStates(end);
        const said = replay.stops.map((time) => replay.describe(replay.at(time))).join(" ");
        return {
            states: end.states,
            legend: [...$("legend").children].map((li) => [li.dataset.state, +li.lastChild.textContent]),
            covered: end.covered,
            transmissions: end.transmissions,
            covering: [...said.matchAll(/covering (\\d+)/g)].reduce((sum, match) => sum + +match[1], 0),
            logged: replay.at(replay.end).states,
        };
    });
}"""


def check(shown, ids, broadcast, events, struck):
    states = dict(zip(ids, shown["states"], strict=True))
    assert (shown["covered"], shown["transmissions"]) == (broadcast.covered, broadcast.transmissions)
    assert +Counter(dict(shown["legend"])) == Counter(shown["states"])
    assert shown["covering"] == sum(each["event"] == "covered" for each in events)
    assert "transmitting" not in shown["states"]
    if broadcast.ended != "limit":  # a built-in scheme also logs the end of each wait
        assert "scheduled" not in shown["states"] + shown["logged"]

    reached = {
        each["node"] for each in events if each["event"] in ("started", "covered") and "down" not in each
    }
    senders = {each.node for each in broadcast.transmitters}
    assert shown["states"].count("late") == broadcast.late or struck
    for node, state in states.items():
        assert state not in ("down", "uncovered") or node in struck
        assert state == "down" or (state == "missed") == (node not in reached)
        assert state != "transmitted" or node in senders
        if node in senders and node not in struck:
            assert state in ("transmitted", "late") or (state == "scheduled" and broadcast.ended == "limit")


@pytest.mark.slow
@pytest.mark.parametrize("scheme", BUILT_IN)
def test_the_counts_and_final_states_are_those_of_the_summary(show, scheme):
    page = show({"topology": {"links": [["a", "b"]]}})

    @given(scenarios(scheme, radios=RADIOS, max_nodes=8), st.sampled_from(["decisions", "frames"]))
    def agrees(keys, log):
        with tempfile.TemporaryDirectory() as folder:
            result = emulator.run(emulator.load(keys), log=log, out=Path(folder, "run"))
            run = open_run(Path(folder, "run"))
            with open_evidence(run, run.broadcasts(None), rerun=False) as evidence:
                data = page_data(evidence, evidence.indices, chosen=False)
            replays = page.evaluate(REPLAY, orjson.dumps(data, option=orjson.OPT_NON_STR_KEYS).decode())
            events = list(map(orjson.loads, run.events.read_bytes().splitlines()))
            struck = {each["node"] for each in events if each["event"] in ("crashed", "restarted")}
            for index, (shown, broadcast) in enumerate(zip(replays, result.broadcasts, strict=True)):
                check(shown, run.ids, broadcast, [e for e in events if e["broadcast"] == index], struck)

    agrees()
