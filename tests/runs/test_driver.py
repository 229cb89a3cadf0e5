"""Tests that drive a run, through `emulator.start`."""

import networkx as nx
import pytest
import trio
import yaml
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.node import Protocol
from emulator.testing import RADIOS, scenarios

PATH = {"topology": {"links": [["a", "b"], ["b", "c"], ["c", "d"]]}, "protocol": {"name": "tss", "u": 4}}


class Failing(Protocol):
    def on_message(self, frame):
        raise ValueError("planted")


def names_of_tasks(task=None):
    task = task or trio.lowlevel.current_task()
    children = [child for nursery in task.child_nurseries for child in nursery.child_tasks]
    return {child.name for child in children}


async def test_a_relay_is_crashed_at_the_moment_that_matters(root):
    async with emulator.start(root / "scenarios/worked-example.yaml") as net:
        assert net.now == 0 and net.covered() == set()
        event = await net.until(event="scheduled", node="k")
        assert (event["slot"], net.now) == (6, 0.06) and net.covered() == set("sabcdefghk")
        net.crash("k")
        assert await net.until(event="transmitted", node="k") is None
        result = await net.finish()
    assert net.covered() == set("sabcdefghik") and result.broadcasts[0].covered == 11
    assert net.scenario()["faults"] == [{"at": 0.07, "crash": "k"}]


async def test_time_stands_still_between_awaits():
    async with emulator.start({**PATH, "protocol": "flooding"}) as net:
        await net.advance(0.01)
        before = net.events
        await trio.sleep(0.01)
        assert net.events == before and net.now == 0.01 and net.covered() == {"a", "b"}
        assert names_of_tasks() == {f"node {each}" for each in "abcd"}


async def test_until_misses_no_event_of_one_moment_and_advance_skips_those_it_passed():
    star = {"topology": {"links": [[0, 1], [0, 2], [0, 3], [3, 4]]}, "protocol": "flooding"}
    async with emulator.start(star) as net:
        assert [(await net.until(event="covered", by=0))["node"] for _ in range(2)] == ["1", "2"]
        await net.advance(0)
        assert (await net.until(lambda event: event["event"] == "covered"))["node"] == "4"


@pytest.mark.parametrize(("model", "at"), [("slotted", 0.51), ("802.15.4", 0.505), ("lora", 0.505)])
async def test_an_action_takes_effect_at_once_or_with_the_next_slot(model, at):
    keys = {**PATH, "radio": {"model": model}, "protocol": "flooding"}
    async with emulator.start(keys) as net:
        await net.advance(0.505)
        net.cut("b", "c", one_way=True)
        assert net.broadcast("d", size=10) == 1
        assert (await net.until(event="cut"))["time"] == at
        await net.finish()
    assert "d" in net.covered(1) and [each["event"] for each in net.events].count("cut") == 1


ACTIONS = st.lists(
    st.tuples(
        st.sampled_from(["crash", "restart", "cut", "heal", "broadcast"]),
        st.sampled_from(["scheduled", "covered", "transmitted", "sent", 0, 0.013, 3.0]),
        st.integers(0, 99),
        st.integers(1, 99),
    ),
    max_size=5,
)


@pytest.mark.parametrize("protocol", ["tss", "counter"])
@given(data=st.data(), actions=ACTIONS)
async def test_whatever_is_done_repeats_from_the_scenario(protocol, data, actions):
    scenario = emulator.load(data.draw(scenarios(protocol, radios=RADIOS, max_nodes=6)))
    ids = scenario.network.ids
    async with emulator.start(scenario, log="frames") as net:
        for action, wait, first, step in actions:
            await (net.until(event=wait) if isinstance(wait, str) else net.advance(wait))
            a, b = ids[first % len(ids)], ids[(first + step) % len(ids)]
            if action in ("cut", "heal"):
                if a != b:
                    getattr(net, action)(a, b)
            elif action != "broadcast" or not scenario.traffic:
                getattr(net, action)(a)
        result = await net.finish()
    again = await emulator.arun(emulator.load(net.scenario()), log="frames")
    assert again.events == result.events and again == result


async def test_a_run_with_upkeep_repeats_though_it_went_quiet_in_between():
    async with emulator.start({**PATH, "protocol": "sba"}, log="frames") as net:
        await net.advance(3)
        net.restart("b")
        await net.advance(3)
        net.broadcast("d")
        await net.advance(20)
        net.crash("a")
        result = await net.finish()
    again = await emulator.arun(emulator.load(net.scenario()), log="frames")
    assert again == result and again.events == result.events and result.broadcasts[1].covered == 4


def test_a_saved_run_can_be_explained_from_another_folder(tssemu, tmp_path, root):
    (home := tmp_path / "home").mkdir()
    (home / "links.csv").write_text("source,target\nz,y\ny,x\n")
    (home / "mine.py").write_text("from emulator.protocols.flooding import Flooding as Mine\n")
    (home / "s.yaml").write_text("{topology: {file: links.csv}, protocol: 'mine.py:Mine'}")

    async def drive():
        async with emulator.start("home/s.yaml") as net:
            await net.until(event="covered", node="y")
            net.crash("y")
        net.save("failure.yaml")
        return net.scenario()

    assert trio.run(drive) == yaml.safe_load((tmp_path / "failure.yaml").read_text())
    assert "2 of 3" in tssemu("run", "failure.yaml", "--out", "bug").stdout
    assert "crashed" in tssemu("explain", "bug", "x").stdout


async def test_a_failing_test_leaves_no_task_and_is_shown_the_scenario():
    with pytest.raises(AssertionError) as caught:
        async with emulator.start(PATH) as net:
            await net.until(event="covered", node="b")
            net.crash("b")
            raise AssertionError("planted")
    assert names_of_tasks() == set()
    assert yaml.safe_load(caught.value.__notes__[0].partition("\n")[2]) == net.scenario()
    with pytest.raises(RuntimeError, match="has been left"):
        await net.advance(1)


async def test_a_protocols_error_comes_from_the_await():
    async with emulator.start({**PATH, "protocol": Failing}) as net:
        with pytest.raises(emulator.ProtocolError, match="planted"):
            await net.finish()
        with pytest.raises(RuntimeError, match="did not return"):
            net.crash("a")
    assert net.scenario()["protocol"]["name"].endswith("test_driver.py:Failing")


async def test_a_class_without_a_name_repeats_but_cannot_be_saved(tmp_path):
    class Local(Protocol):
        pass

    async with emulator.start({**PATH, "protocol": Local}) as net:
        result = await net.finish()
    assert await emulator.arun(emulator.load(net.scenario())) == result
    with pytest.raises(emulator.InputError, match="top level"):
        net.save(tmp_path / "s.yaml")


async def test_a_networkx_graph_repeats_and_is_saved_beside_the_scenario(tmp_path):
    async with emulator.start({"topology": nx.path_graph(4), "protocol": "flooding"}) as net:
        await net.until(event="covered", node=1)
        net.cut(2, 3)
        result = await net.finish()
    net.save(tmp_path / "s.yaml")
    for source in net.scenario(), tmp_path / "s.yaml":
        assert await emulator.arun(emulator.load(source)) == result
    assert result.broadcasts[0].covered == 3


async def test_a_run_that_never_ends_can_be_cancelled():
    class Endless(Protocol):
        async def on_broadcast(self, message):
            while True:
                await self.node.sleep(1e-6)

    keys = {**PATH, "protocol": Endless, "limits": {"slots": 10**9}}
    with trio.move_on_after(0.05) as scope:
        async with emulator.start(keys) as net:
            await net.until(event="never")
    assert scope.cancelled_caught and names_of_tasks() == set()


@pytest.mark.parametrize(
    ("keys", "act", "words"),
    [
        ({}, lambda net: net.crash("e"), "there is no node 'e'"),
        ({}, lambda net: net.until(node="e"), "there is no node 'e'"),
        ({}, lambda net: net.cut("a", "a"), "joins two nodes"),
        ({}, lambda net: net.advance(-1), "cannot advance by -1"),
        ({}, lambda net: net.covered(1), "there is no broadcast 1"),
        ({}, lambda net: net.broadcast("a", size=-1), "size"),
        ({"radio": {"model": "lora"}}, lambda net: net.broadcast("a", size=101), "at most 100 bytes"),
        ({"traffic": {"interval": 1, "duration": 2}}, lambda net: net.broadcast("a"), "`traffic`"),
    ],
)
async def test_a_mistake_is_named_and_changes_nothing(keys, act, words):
    async with emulator.start({**PATH, **keys}) as net:
        before = net.scenario()
        with pytest.raises(emulator.InputError, match=words):
            await act(net)
        assert net.scenario() == before and await net.finish()


async def test_until_needs_the_log():
    async with emulator.start(PATH, log="off") as net:
        with pytest.raises(emulator.InputError, match="the log is off"):
            await net.until(event="covered")
