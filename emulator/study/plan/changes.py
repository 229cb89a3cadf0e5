"""The changes that a plan may try, and the scenario keys that make them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from emulator.formats.roles import GENERAL
from emulator.scenario.model import Scenario
from emulator.scenario.roles import played_roles, role_words
from emulator.study.plan.links import KnownLinks
from emulator.study.plan.runs import Variant
from emulator.study.plan.sites import Sites

KEPT_ON_A_REAL_MESH = 2  # other relays that each neighbour keeps, when a single step takes one away
_ON_BATTERIES = {"sensor", "tracker", "tak_tracker", "end_device", "sleepy_end_device", "child", "companion"}


class Change(NamedTuple):
    """A new role for a node. If it `builds`, the node is a new site."""

    node: str
    role: str
    builds: bool = False


Changes = Sequence[Change]


class Options:
    """Knows which changes are open, after those that a plan has `taken` so far."""

    def __init__(self, scenario: Scenario, links: KnownLinks) -> None:
        assert scenario.protocol.cls is not None
        self.links, self.scheme = links, scenario.protocol.cls
        self.sites: Sites | None = None
        self._scenario, self._played, self._words = scenario, played_roles(scenario), role_words(scenario)
        self.ranks = {node: rank for rank, node in enumerate(self._played)}
        self.mute_role = next((role for role in self.scheme.roles if role in self.scheme.mute_roles), None)
        self.movable = [node for node in self._played if self._words.get(node) != "coordinator"]

    def keys(self, taken: Changes) -> Variant:
        """The keys that make these changes."""
        given = {str(node): role for node, role in (self._scenario.topology.roles or {}).items()}
        changed = {each.node: each.role for each in sorted(taken) if each.role}
        keys: dict[str, object] = {"topology.roles": given | changed} if changed else {}
        if self.sites and (built := [each.node for each in taken if each.builds]):
            keys |= self.sites.keys(built)
        return keys

    def relays(self, taken: Changes) -> list[int]:
        """The ranks of the scenario's own nodes that may relay."""
        roles = self._played | {each.node: each.role for each in taken if not each.builds}
        return [rank for rank, role in enumerate(roles.values()) if self._duty(role)]

    def sure_relays(self, taken: Changes) -> set[int]:
        """The `relays`, less any router that a step has made a client: it was taken to be spare."""
        return set(self.relays(taken)) - {self.ranks[each.node] for each in taken if self.lowers(each)}

    def role_changes(self, taken: Changes) -> Iterator[Change]:
        """Every other role, for each node that has not been changed yet."""
        done = {each.node for each in taken}
        for node in self.movable:
            if node not in done:
                yield from (Change(node, role) for role in self.scheme.roles if role != self._played[node])

    def building(self, site: str) -> Change:
        """Building a site, with the role that its file gives it, or else the one that relays most."""
        assert self._scenario.sites is not None
        given = site in self._scenario.sites.roles
        return Change(site, "" if given else max(self.scheme.roles, key=self._duty, default=""), builds=True)

    def lowers(self, change: Change) -> bool:
        """Whether the node would stop relaying, or stop being a router that always does."""
        return not change.builds and self._duty(change.role) < self._duty(self._played[change.node])

    def is_spare(self, change: Change, taken: Changes) -> bool:
        """Whether the links prove that the network can do without this node as a relay."""
        keep = KEPT_ON_A_REAL_MESH if self.links.real else 0
        return self.links.spare.is_spare(self.ranks[change.node], self.sure_relays(taken), keep)

    def is_safe(self, change: Change, taken: Changes) -> bool:
        """On a real mesh, runs over predicted links cannot show that it is safe to take a relay away."""
        if not (self.links.real and self.lowers(change)):
            return True
        return self.links.provable and self.is_spare(change, taken)

    def caution(self, change: Change) -> str | None:
        """Why the node's owner may be unable to make it relay, if there is a reason to think so."""
        if change.builds or self._duty(change.role) <= self._duty(self._played[change.node]):
            return None
        word, muted = self._words.get(change.node), not self._duty(self._played[change.node])
        if word in _ON_BATTERIES:
            return f"is {'muted, and ' * muted}likely to run on batteries (its role is {word})"
        if getattr(self._scenario.radio, "battery", None):
            return f"{'is muted, and ' * muted}runs on a battery"
        return "is muted, perhaps because it moves or runs on batteries" if muted else None

    def _duty(self, role: str | None) -> int:
        """0 for a role that never relays, 2 for a router's, and 1 for any other."""
        return 0 if role in self.scheme.mute_roles else 2 if GENERAL.get(role or "") == "router" else 1
