"""The messages on which a search judges a scheme: the scenario's own, or a light load from many nodes."""

import itertools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from emulator.errors import InputError
from emulator.radio.models import radio_info
from emulator.scenario.model import Scenario
from emulator.scenario.radio import largest_frame
from emulator.text import counted
from emulator.world.streams import key, uniform_at

LEAST_GAP = 10  # seconds between default messages
SEED_BLOCK = 1000  # seeds whose offsets lie this far apart never coincide


class Workload:
    """Gives each run of a search its messages. They depend on the seed and the radio, never on the scheme.

    By default a run has `count` messages, one after each `gap`, so each is charged one gap of HELLOs.
    The sources go through the nodes in a shuffled order, which carries on from one seed to the next.
    """

    def __init__(self, scenario: Scenario, count: int) -> None:
        self._scenario, self._count = scenario, count
        tree = scenario.origin.tree.value
        listed = isinstance(tree, dict) and "broadcasts" in tree and tree["broadcasts"].value is not None
        self.own = listed or scenario.traffic is not None  # whether the scenario gives the messages
        self.gap = _gap(scenario)
        draws = uniform_at(key(scenario.seed, "sources"), np.arange(len(scenario.network.ids)), np.array(0))
        self._sources = [scenario.network.ids[rank] for rank in np.argsort(draws, kind="stable")]
        nodes, most = len(self._sources), scenario.limits.search
        if nodes * self.messages > most:
            size = f"{counted(nodes, 'node')} × {self.messages:,.0f} messages in a run"
            fix = (
                "shorten traffic.duration or take part of the network; or raise limits.search, and wait long"
            )
            raise scenario.origin.error("limits.search", f"{size} are past the limit of {most:,}", fix)

    @property
    def messages(self) -> float:
        """How many a run has, on average."""
        scenario = self._scenario
        if scenario.traffic:
            return scenario.traffic.expected(len(scenario.network.ids))
        return len(scenario.broadcasts) if self.own else self._count

    def seeds(self, offset: int, count: int) -> list[int]:
        """`count` seeds, from the scenario's seed plus `offset` on. Any that draws no message is skipped."""
        seeds = ((self._scenario.seed + step) % 2**63 for step in range(offset, offset + SEED_BLOCK))
        return list(itertools.islice(filter(self._has_messages, seeds), count))

    def _has_messages(self, seed: int) -> bool:
        try:
            return bool(attrs.evolve(self._scenario, seed=seed).broadcasts)
        except InputError:
            return False

    def overrides(self, seed: int, most: int | None = None) -> Mapping[str, object]:
        """The keys to set for a run with that seed. With `most`, it has only the first so many messages."""
        scenario, most = self._scenario, most or math.ceil(self.messages)
        if not self.own:
            first = (seed - scenario.seed) * self._count
            sources = (self._sources[(first + n) % len(self._sources)] for n in range(min(most, self._count)))
            return {"broadcasts": [{"source": node, "at": n * self.gap} for n, node in enumerate(sources, 1)]}
        if most >= self.messages:
            return {}
        drawn = attrs.evolve(scenario, seed=seed).broadcasts
        earliest = sorted(drawn, key=lambda each: each.at)[:most]
        return {"traffic": None, "broadcasts": [attrs.asdict(each) for each in earliest]}

    def describe(self) -> str:
        """A sentence for the report."""
        scenario = self._scenario
        if traffic := scenario.traffic:
            sources = counted(len(traffic.sources or scenario.network.ids), "node")
            return (
                f"The messages are the scenario's traffic: {traffic.size:,} bytes from each of {sources} "
                f"every {traffic.interval:g} s on average, for {traffic.duration:g} s."
            )
        if self.own:
            sources = counted(len({each.source for each in scenario.broadcasts}), "source")
            return (
                f"The messages are the scenario's {counted(len(scenario.broadcasts), 'broadcast')}, from "
                f"{sources}, and they bear all control traffic. Without that key, they come from many nodes."
            )
        return (
            f"The scenario gives no traffic, so the network carries one message of "
            f"{scenario.broadcasts[0].size} bytes every {self.gap:,} s, each from another node. Each bears "
            f"that long of any HELLOs, and set-up is shared among the {self._count} of a run."
        )


def _gap(scenario: Scenario) -> int:
    """The seconds between default messages, in whole tens: enough for most to end before the next."""
    radio, seconds = scenario.radio, 1000 * scenario.clock.slot
    if radio.physical:
        frame = radio_info(radio, scenario.clock.slot).airtime(largest_frame(scenario))
        seconds = frame * max(100, 2 / (radio.duty_cycle or 1))
    return LEAST_GAP * max(1, math.ceil(round(seconds / LEAST_GAP, 6)))
