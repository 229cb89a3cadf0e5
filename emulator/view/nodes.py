"""How nodes are presented, on the page and in pictures."""

from collections import defaultdict

from emulator.scenario.model import Scenario


def nodes_by_role(scenario: Scenario) -> dict[str, list[int]]:
    """The ranks of the nodes with each role, the commonest role first. Those with none are under "".

    A role is the word that the scenario or its file used, such as router_late.
    """
    network = scenario.network
    words = dict(
        [*scenario.roles.items(), *network.role_words.items(), *(scenario.topology.roles or {}).items()]
    )
    groups = defaultdict(list)
    for rank, node in enumerate(network.ids):
        groups[words.get(node, "").lower()].append(rank)
    return dict(sorted(groups.items(), key=lambda group: (-len(group[1]), group[0])))
