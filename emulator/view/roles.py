"""Nodes grouped by role, as the page and the map show them."""

from collections import defaultdict

from emulator.scenario.model import Scenario
from emulator.scenario.roles import role_words


def nodes_by_role(scenario: Scenario) -> dict[str, list[int]]:
    """The ranks of the nodes with each role, the commonest role first. Those with none are under "".

    A role is the word that the scenario or its file used, such as router_late.
    """
    words, groups = role_words(scenario), defaultdict(list)
    for rank, node in enumerate(scenario.network.ids):
        groups[words.get(node, "")].append(rank)
    return dict(sorted(groups.items(), key=lambda group: (-len(group[1]), group[0])))
