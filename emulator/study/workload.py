"""The messages on which a search judges a scheme: the scenario's own, or a light load from many nodes."""

import itertools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from emulator.radio.models import radio_info
from emulator.scenario.model import Scenario, Traffic
from emulator.scenario.radio import largest_frame
from emulator.text import counted
from emulator.world.streams import key, uniform_at

LEAST_GAP, LONGEST_GAP = 10, 5_000_000  # seconds between default messages
SEED_BLOCK = 1000  # seeds whose offsets lie this far apart never coincide


class Workload:
    """Gives each run of a search its messages. They depend on the seed and the radio, never on the scheme.

    By default a run has `count` messages, one after each `gap`, so each is charged one gap of HELLOs.
    The sources go through the nodes in a shuffled order, which carries on from one seed to the next.
    """

    def __init__(self, scenario: Scenario, count: int, deadline: float | None = None) -> None:
        self._scenario, self._count, self._deadline = scenario, count, deadline
        tree = scenario.origin.tree.value
        listed = isinstance(tree, dict) and "broadcasts" in tree and tree["broadcasts"].value is not None
        self.own = listed or scenario.traffic is not None  # whether the scenario gives the messages
        self.gap = _gap(scenario)
        draws = uniform_at(key(scenario.seed, "sources"), np.arange(len(scenario.network.ids)), np.array(0))
        self._sources = [scenario.network.ids[rank] for rank in np.argsort(draws, kind="stable")]
        nodes, most = len(self._sources), scenario.limits.search
        if nodes * (messages := self.messages + self.background) > most:
            size = f"{counted(nodes, 'node')} × {messages:,.0f} messages in a run"
            fix = (
                "shorten traffic.duration or take part of the network; or raise limits.search, and wait long"
            )
            raise scenario.origin.error("limits.search", f"{size} are past the limit of {most:,}", fix)

    @property
    def messages(self) -> float:
        """How many measured messages a run has, on average."""
        scenario = self._scenario
        if scenario.measured_streams:
            return sum(each.expected(len(scenario.network.ids)) for each in scenario.measured_streams)
        return len(scenario.broadcasts) if self.own else self._count

    @property
    def background(self) -> float:
        """How many messages that are not measured a run has, on average."""
        nodes = len(self._scenario.network.ids)
        return sum(each.expected(nodes) for each in self._scenario.streams if not each.measured)

    def seeds(self, offset: int, count: int) -> list[int]:
        """`count` seeds, from the scenario's seed plus `offset` on. Any that draws no message is skipped."""
        seeds = ((self._scenario.seed + step) % 2**63 for step in range(offset, offset + SEED_BLOCK))
        return list(itertools.islice(filter(self._has_messages, seeds), count))

    def _has_messages(self, seed: int) -> bool:
        return bool(attrs.evolve(self._scenario, seed=seed).broadcasts)

    def overrides(self, seed: int, most: int | None = None, gap: int | None = None) -> Mapping[str, object]:
        """The keys to set for a run with that seed. With `most`, it has only the first so many messages.

        `gap` is the seconds between the default messages, if not the usual ones.
        """
        scenario, most = self._scenario, most or math.ceil(self.messages)
        deadline = {"deadline": self._deadline} if self._deadline else {}
        if not self.own:
            first = (seed - scenario.seed) * self._count
            sources = (self._sources[(first + n) % len(self._sources)] for n in range(min(most, self._count)))
            starts = ({"source": node, "at": n * (gap or self.gap)} for n, node in enumerate(sources, 1))
            return {"broadcasts": [{**each, **deadline} for each in starts]}
        drawn = sorted(attrs.evolve(scenario, seed=seed).broadcasts, key=lambda each: each.at)
        shortened = most < min(self.messages, len(drawn))
        if scenario.measured_streams:
            keys = self.until((drawn[most - 1].at + drawn[most].at) / 2) if shortened else {}
            return {**keys, **{f"traffic.{key}": value for key, value in deadline.items()}}
        if shortened or deadline:
            return {"broadcasts": [{**attrs.asdict(each), **deadline} for each in drawn[:most]]}
        return {}

    def last_message(self, seed: int, most: int | None, gap: int | None) -> Mapping[str, object]:
        """The keys for a run of only the last of the default messages, at the time that it has among them."""
        messages = self.overrides(seed, most, gap)["broadcasts"]
        assert isinstance(messages, list)
        return {"broadcasts": messages[-1:]}

    @property
    def span_per_message(self) -> float:
        """The seconds of the network's life that one message stands for, whatever the scheme."""
        scenario = self._scenario
        if not self.own:
            return self.gap
        if scenario.measured_streams:
            return max(each.end for each in scenario.measured_streams) / self.messages
        return max(max(each.at for each in scenario.broadcasts), self.gap) / self.messages

    def until(self, end: float) -> Mapping[str, object]:
        """The keys that stop every stream of traffic at a time, and leave the earlier messages unchanged."""
        # A stream that has not begun keeps its place in the list, on which the others' draws depend.
        streams = [
            attrs.evolve(each, duration=min(each.duration, max(end - each.start, 1e-9)))
            for each in self._scenario.streams
        ]
        return {"traffic": [attrs.asdict(each) for each in streams]}

    def describe(self) -> str:
        """What the messages are, for the report."""
        late = f" A delivery later than {self._deadline:g} s does not count." if self._deadline else ""
        return self._describe_messages() + late

    def _describe_messages(self) -> str:
        scenario = self._scenario
        if scenario.measured_streams:
            streams = "; ".join(map(self._describe_stream, scenario.measured_streams))
            return f"The messages are the scenario's traffic: {streams}.{self._describe_background()}"
        if self.own:
            sources = counted(len({each.source for each in scenario.broadcasts}), "source")
            return (
                f"The messages are the scenario's {counted(len(scenario.broadcasts), 'broadcast')}, from "
                f"{sources}, and they bear all control traffic. Without that key, they come from many nodes."
                f"{self._describe_background()}"
            )
        return (
            f"The scenario gives no traffic, so the network carries one message of "
            f"{scenario.broadcasts[0].size} bytes every {self.gap:,} s, each from another node. Any HELLOs "
            f"in that time count in its airtime, and the {self._count} messages of a run share any set-up."
        )

    def _describe_stream(self, stream: Traffic) -> str:
        sources = counted(len(stream.sources or self._scenario.network.ids), "node")
        deadline = (
            f", with a deadline of {stream.deadline:g} s" if stream.deadline and not self._deadline else ""
        )
        return (
            f"{stream.size:,} bytes from each of {sources} every {stream.interval:g} s on average, "
            f"for {stream.duration:g} s{deadline}"
        )

    def _describe_background(self) -> str:
        count = self.background
        return f" About {count:,.0f} more load the channel, and are not measured." if count else ""


def _gap(scenario: Scenario) -> int:
    """The seconds between default messages, in whole tens: enough for most to end before the next."""
    radio, seconds = scenario.radio, 1000 * scenario.clock.slot
    if radio.physical:
        frame = radio_info(radio, scenario.clock.slot).airtime(largest_frame(scenario))
        seconds = frame * max(100, 2 / (radio.duty_cycle or 1))
    return whole_gap(seconds)


def whole_gap(seconds: float) -> int:
    """A gap between messages, rounded up to whole tens of seconds, and kept within what a scenario allows."""
    return LEAST_GAP * max(1, math.ceil(round(min(seconds, LONGEST_GAP) / LEAST_GAP, 6)))
