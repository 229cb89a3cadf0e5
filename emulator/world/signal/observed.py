"""Links that were seen on a real network, and what they settle about each pair of its nodes."""

from collections.abc import Sequence

import attrs
import numpy as np

from emulator.world.signal.listed import ByPair
from emulator.world.streams import Bools


@attrs.frozen(kw_only=True)
class Observed:
    """What a file of observed links says. Nodes are given by rank."""

    ratios: ByPair  # each sender and receiver that was seen, with its delivery ratio
    snrs: ByPair  # in dB, where one was reported
    witnesses: frozenset[int]  # the nodes that reported; or if the file is no reports, all that it names
    reports: bool  # whether the file is nodes' reports of whom they hear
    existing: int  # how many nodes there were to be heard; any after them are new sites

    def settled(self, count: int) -> Bools:
        """By sender and receiver, whether it is known if they are linked.

        A pair that was not seen is known to be no link if one end reported whom it hears; or, in any other
        kind of file, if both ends appear in it. No pair with a new site is known.
        """
        witness = np.isin(np.arange(count), list(self.witnesses))
        settled: Bools = witness[:, None] | witness if self.reports else witness[:, None] & witness
        settled[self.existing :] = settled[:, self.existing :] = False
        for a, b in self.ratios:
            settled[a, b] = settled[b, a] = True
        return settled

    def among(self, nodes: Sequence[int]) -> "Observed":
        """What is known of some of the nodes, which are ranked anew in the order given: new sites last."""
        new = {old: rank for rank, old in enumerate(nodes)}

        def kept(values: ByPair) -> ByPair:
            return {(new[a], new[b]): value for (a, b), value in values.items() if a in new and b in new}

        witnesses = frozenset(new[node] for node in self.witnesses if node in new)
        existing = sum(node < self.existing for node in nodes)
        return attrs.evolve(
            self, ratios=kept(self.ratios), snrs=kept(self.snrs), witnesses=witnesses, existing=existing
        )
