"""Protocols that await."""

import asyncio
import itertools
import math

import attrs
import pytest
import trio
import trio.testing
from hypothesis import example, given
from hypothesis import strategies as st

import emulator
from emulator.node import Addressed, Data, Frame, Protocol

MODELS = ["slotted", "802.15.4", "lora"]
PAIR = {"links": [["a", "b"]]}


@attrs.frozen
class Ping(Frame):
    number: int = 0
    size = 9


@attrs.frozen
class Pong(Addressed):
    size = 9


def run(model="slotted", topology=PAIR, slotted=False, keys=(), log="decisions", **hooks):
    """Each hook takes the node, a function that notes something with the time, and its own argument."""
    notes = []

    def method(hook):
        def call(self, *args):
            return hook(self.node, lambda what=None: notes.append((what, self.node.now / 1e9)), *args)

        return call

    scheme = type("Scheme", (Protocol,), {"slotted": slotted, **{k: method(v) for k, v in hooks.items()}})
    keys = {"topology": topology, "radio": {"model": model}, "protocol": scheme, **dict(keys)}
    return emulator.run(emulator.load(keys), log=log), notes


def said(notes):
    return [what for what, _ in notes]


class Counter(Protocol):
    slotted = False

    async def on_message(self, frame):
        with self.node.move_on_after(self.node.random.uniform(0, 0.1)) as wait:
            for _ in range(2):
                await self.node.receive(Data, frame.message)
        if wait.cancelled_caught:
            self.node.send(Data(self.node.address, frame.message))


class CounterWithCallbacks(Protocol):
    slotted = False

    def on_message(self, frame):
        self.copies = 0
        self.timer = self.node.after_seconds(self.node.random.uniform(0, 0.1), self.relay, frame.message)

    def on_copy(self, frame):
        if self.node.address != frame.message.source:
            self.copies += 1
            if self.copies == 2:
                self.node.cancel(self.timer)

    def relay(self, message):
        self.node.send(Data(self.node.address, message))


@pytest.mark.parametrize("model", MODELS)
def test_a_coroutine_does_what_the_same_scheme_with_callbacks_does(model):
    keys = {"topology": {"count": 40, "area": [60, 60]}, "radio": {"model": model, "range": 25}}
    first, second = (
        emulator.run(emulator.load({**keys, "protocol": each}), log="frames")
        for each in (Counter, CounterWithCallbacks)
    )
    assert first.events == second.events and first.duration == second.duration
    assert first.broadcasts[0].transmissions > 5 and (
        model == "lora" or first.broadcasts[0].transmissions < 30
    )


@pytest.mark.parametrize(("model", "seconds"), [("slotted", 0.02), ("802.15.4", 0.0123), ("lora", 0.0123)])
def test_a_sleep_keeps_its_broadcast_open(model, seconds):
    async def on_broadcast(node, note, message):
        await node.sleep(0.0123)
        note()

    assert run(model, on_broadcast=on_broadcast)[1] == [(None, seconds)]


def test_upkeep_and_a_wait_with_no_deadline_do_not_keep_the_run_going():
    async def on_start(node, note):
        async def child():
            await node.sleep(100)
            note("child")

        node.start_soon(child)
        while True:
            await node.sleep(0.01)

    async def on_broadcast(node, note, message):
        with node.move_on_after(math.inf):
            await node.receive()
        note("received")

    result, notes = run(on_start=on_start, on_broadcast=on_broadcast)
    assert notes == [] and result.duration == 0.01 and result.broadcasts[0].ended == "quiet"


@pytest.mark.parametrize("parent", ["task", "plain hook", "control", "timer"])
def test_a_child_belongs_to_the_message_of_its_parent(parent):
    async def child(node, note):
        await node.sleep(1)
        note()

    async def task(node, note, _):
        node.start_soon(child, node, note)

    hooks = {
        "task": {"on_broadcast": task},
        "plain hook": {"on_message": lambda node, note, _: node.start_soon(child, node, note)},
        "control": {"on_control": task, "on_broadcast": lambda node, _, message: node.send(Ping(0, message))},
        "timer": {"on_broadcast": lambda node, note, m: node.after(1, lambda m: task(node, note, m), m)},
    }[parent]
    result, notes = run(**hooks)
    assert len(notes) == 1 and result.duration >= 1


@pytest.mark.parametrize("model", MODELS)
def test_next_step_is_always_ahead(model):
    async def on_broadcast(node, note, message):
        for step in 1, 2, 2, 0, 0:
            await node.next_step(step)
            note((node.slot if step == 0 else None, node.step))

    notes = said(run(model, slotted=True, on_broadcast=on_broadcast)[1])
    assert notes == [(None, 1), (None, 2), (None, 2), (2, 0), (3, 0)]


def test_no_frame_of_one_moment_is_lost_or_given_twice_and_the_hooks_get_them_too():
    def on_broadcast(node, note, message):
        for frame in Pong(0, message, 1), Ping(0, None, 1), Ping(0, message, 2), Ping(0, message, 2):
            node.send(frame)

    async def listen(node, note, name):
        for kind in Ping, Ping, (Pong, Data), Frame, Frame:
            frame = await node.receive(kind)
            note((name, getattr(frame, "number", "pong")))

    def on_start(node, note):
        node.start_soon(listen, node, note, "first")
        node.start_soon(listen, node, note, "second")

    def on_control(node, note, frames):
        note(("hook", len(frames)))

    notes = said(run(on_start=on_start, on_broadcast=on_broadcast, on_control=on_control)[1])
    assert notes == [
        ("hook", 4),
        *((name, what) for name in ("first", "second") for what in (1, 2, "pong", 2)),
    ]


def test_receive_picks_by_message_and_keeps_no_frame_of_an_earlier_moment():
    async def on_broadcast(node, note, message):
        for _ in range(4):
            node.send(Data(0, message))
            await node.sleep(0.01)

    async def on_message(node, note, frame):
        await node.sleep(0.02)
        while True:
            note((frame.message.id, (await node.receive(Data, frame.message)).message.id))

    notes = run(keys={"broadcasts": [{}, {}]}, on_broadcast=on_broadcast, on_message=on_message)[1]
    assert notes == [((0, 0), 0.03), ((1, 1), 0.03), ((0, 0), 0.04), ((1, 1), 0.04)]


def test_the_outermost_cancelled_scope_catches_and_a_scope_that_was_left_sets_no_timer():
    async def on_broadcast(node, note, message):
        with node.move_on_after(0.05) as outer:
            with node.move_on_after(0.02) as short:
                await node.sleep(9)
            note(short.cancelled_caught)
            with node.move_on_after(9) as long:
                try:
                    await node.sleep(9)
                except Exception:
                    note("swallowed")
                finally:
                    await node.sleep(9)  # still cancelled
            note("not reached")
        note((outer.cancelled_caught, long.cancelled_caught))
        with node.move_on_after(9) as unused:
            await node.sleep(0)
        note(unused.cancelled_caught)

    result, notes = run(on_broadcast=on_broadcast)
    assert notes == [(True, 0.02), ((True, False), 0.05), (False, 0.05)] and result.duration < 0.1


STATEMENTS = st.recursive(
    st.tuples(st.sampled_from(["sleep", "cancel"]), st.integers(0, 9), st.just(())),
    lambda inner: st.tuples(
        st.sampled_from(["scope", "finally"]), st.integers(0, 20), st.lists(inner, max_size=4)
    ),
    max_leaves=12,
)


async def interpret(statement, api, note, scopes, ties):
    """Run nested sleeps and scopes with trio's calls or a node's. Each duration has its own fraction."""
    kind, number, body = statement
    seconds = number + next(ties)
    if kind == "sleep":
        await api.sleep(seconds)
    elif kind == "cancel" and scopes:
        scopes[number % len(scopes)].cancel()
    elif kind == "scope":
        with api.move_on_after(seconds) as scope:
            for each in body:
                await interpret(each, api, note, [*scopes, scope], ties)
        note((scope.cancel_called, scope.cancelled_caught))
    elif kind == "finally":
        try:
            for each in body:
                await interpret(each, api, note, scopes, ties)
        finally:
            note("finally")
            await api.sleep(seconds)
    note(kind)


@given(st.lists(STATEMENTS, min_size=1, max_size=4))
@example([("scope", 9, [("cancel", 0, ()), ("cancel", 1, ()), ("sleep", 1, ())])])
def test_sleeps_and_scopes_behave_as_trios_do(program):
    async def play(api, note):
        ties = (math.sqrt(each) % 1 for each in itertools.count(1_000_001, 7_919))
        await interpret(("scope", 60, program), api, note, [], ties)

    expected = []
    clock = trio.testing.MockClock(autojump_threshold=0)
    trio.run(
        play, trio, lambda what: expected.append((what, pytest.approx(trio.current_time()))), clock=clock
    )
    assert run("lora", log="off", on_broadcast=lambda node, note, _: play(node, note))[1] == expected


@pytest.mark.parametrize("model", MODELS)
def test_a_hook_can_cancel_a_scope(model):
    scopes = []

    async def on_start(node, note):
        if node.address == 1:
            with node.move_on_after(math.inf) as scope:
                scopes.append(scope)
                await node.sleep(math.inf)
            note(scope.cancelled_caught)

    assert said(run(model, on_start=on_start, on_message=lambda *_: scopes[0].cancel())[1]) == [True]


@pytest.mark.parametrize("model", MODELS)
def test_a_crash_cancels_a_task_whose_finally_block_can_no_longer_act(model):
    async def on_broadcast(node, note, message):
        try:
            with node.move_on_after(8):
                await node.sleep(9)
            note("went on")
        finally:
            note("finally")
            node.send(Data(0, message))
            node.log("goodbye", message)
            node.after(0, note, message)
            await node.sleep(1)

    faults = [{"at": 1, "restart": "a"}]
    result, notes = run(model, keys={"faults": faults}, on_broadcast=on_broadcast)
    assert notes == [("finally", 1)] and result.duration < 1.1 and not result.unsent
    assert [each["event"] for each in result.events] == ["started", "restarted"]


def test_the_end_of_the_run_cancels_tasks_and_reports_their_errors():
    async def on_start(node, note):
        try:
            await node.receive(Ping)
        finally:
            node.record("address", 1 / node.address)

    with pytest.raises(emulator.ProtocolError, match="ZeroDivisionError"):
        run(on_start=on_start)


def test_a_frames_fate_may_be_told_to_a_coroutine():
    def on_broadcast(node, note, message):
        async def done(sent):
            await node.sleep(1)
            note(sent)

        node.send(frame := Data(0, message))
        node.when_done(frame, done)

    assert said(run("lora", on_broadcast=on_broadcast)[1]) == [True]


@pytest.mark.parametrize("model", MODELS)
def test_many_tasks_in_a_node_repeat_to_the_byte(model):
    async def chatter(node, name, message):
        for _ in range(3):
            with node.move_on_after(node.random.choice([0, 0.01, 0.02])):
                await node.receive(Ping)
            node.log("draw", message, name=name, value=node.random.random())
            node.send(Ping(node.address, message, name))

    def on_message(node, note, frame):
        node.send(Data(node.address, frame.message))
        for name in range(3):
            node.start_soon(chatter, node, name, frame.message)

    links = {"links": [[a, b] for a in range(5) for b in range(a)]}
    logs = [run(model, links, log="frames", on_message=on_message)[0].events for _ in range(3)]
    assert logs[0] == logs[1] == logs[2] and sum(each["event"] == "draw" for each in logs[0]) == 36


async def in_a_scope(node):
    with trio.move_on_after(5):
        await node.sleep(1)


async def in_a_bare_scope(node):
    with trio.CancelScope():
        await node.receive()


async def in_a_nursery(node):
    async with trio.open_nursery() as nursery:
        nursery.start_soon(trio.sleep_forever)
        nursery.start_soon(in_a_scope, node)


async def swallowing(node):
    try:
        await trio.sleep(1000)
    except Exception:
        await node.sleep(1)


@pytest.mark.parametrize(
    ("wait", "words"),
    [
        (lambda node: trio.sleep(1000), "awaited trio's sleep"),
        (lambda node: trio.sleep(0), "awaited trio's sleep"),
        (lambda node: trio.Event().wait(), "awaited trio's Event.wait"),
        (lambda node: asyncio.sleep(0), "awaited asyncio's sleep"),
        (lambda node: asyncio.sleep(1000), "no running event loop"),
        (in_a_scope, "a cancel scope or a nursery of trio's"),
        (in_a_bare_scope, "a cancel scope or a nursery of trio's"),
        (in_a_nursery, "awaited trio's NurseryManager"),
        (swallowing, "awaited trio's sleep"),
    ],
)
def test_a_foreign_await_fails_at_once_and_names_the_nodes_own_calls(wait, words):
    async def on_message(node, note, frame):
        await wait(node)

    with pytest.raises(emulator.ProtocolError) as caught:
        run(topology={"links": [["a", "b"], ["a", "c"]]}, on_message=on_message)
    trace = caught.value.trace
    assert caught.value.node == "b" and "await wait(node)" in trace
    assert words in trace and "await self.node.sleep(seconds)" in trace


async def forgets_to_await(node):
    node.sleep(1)


async def forgets_and_goes_on(node):
    node.receive()
    await node.sleep(1)


async def spins(node):
    while True:
        await node.sleep(0)


async def will_not_stop(node):
    with node.move_on_after(0):
        while True:
            try:
                await node.sleep(1)
            except BaseException as error:
                if isinstance(error, GeneratorExit):
                    raise


async def awaiting(make, node):
    await make(node)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (forgets_to_await, "called node.sleep without `await`"),
        (forgets_and_goes_on, "called node.receive without `await`"),
        (spins, "without letting time pass"),
        (will_not_stop, "goes on after it was cancelled"),
        (lambda node: node.sleep(1), "only in a hook or a timer that is `async def`"),
        (lambda node: node.move_on_after(1).__enter__(), "only in a hook or a timer that is `async def`"),
        (lambda node: node.start_soon(spins(node)), "needs the function and its arguments"),
        (lambda node: node.start_soon(len, ""), "needs an `async def` function"),
        (lambda node: node.sleep(-1), "0 seconds or more"),
        (lambda node: node.move_on_after(math.nan), "0 seconds or more"),
        (lambda node: node.receive("Data"), "needs a class of frame"),
        (lambda node: node.receive(Data, 0), "needs a message"),
        (lambda node: awaiting(lambda node: node.next_step(1), node), "sets `slotted = True`"),
    ],
)
def test_a_misuse_is_named(act, words):
    with pytest.raises(emulator.ProtocolError) as caught:
        run(on_broadcast=lambda node, *_: act(node))
    assert words in caught.value.trace


def test_a_method_that_nothing_calls_gets_a_note():
    class Scheme(Protocol):
        async def run(self): ...

        async def serve(self): ...

        async def used(self): ...

        def on_start(self):
            self.node.start_soon(self.used)

    scenario = emulator.load({"topology": PAIR, "protocol": Scheme})
    notes = " ".join(emulator.run(scenario).notes)
    assert "has run, which is never called" in notes and "has serve," in notes and "used" not in notes


@pytest.mark.parametrize("style", ["sleep", "deadline", "child", "at once"])
def test_a_relay_that_is_left_to_upkeep_gets_a_note(style):
    async def relay(node, message):
        if style == "deadline":
            with node.move_on_after(0.1):
                await node.receive(Ping)
        elif style != "at once":
            await node.sleep(0.1)
        node.send(Data(node.address, message))

    async def on_start(node, note):
        frame = await node.receive(Data)
        if style == "child":
            node.start_soon(relay, node, frame.message)
        else:
            await relay(node, frame.message)

    result, _ = run(topology={"links": [["a", "b"], ["b", "c"]]}, on_start=on_start)
    noted = any("keeps no broadcast open" in note for note in result.notes)
    assert (result.broadcasts[0].covered, noted) == ((3, False) if style == "at once" else (2, True))


def test_a_scope_that_a_generator_has_left_open_is_the_protocol_s_error():
    async def frames(node):
        with node.move_on_after(0.5):
            yield

    async def on_message(node, note, frame):
        unfinished = frames(node)
        await anext(unfinished)
        try:
            await node.sleep(1)
        finally:
            note(unfinished)

    with pytest.raises(emulator.ProtocolError, match=r"(?s)node.sleep\(1\).*do not `yield` inside one"):
        run(on_message=on_message)
