"""The search for better roles: try what the graph suggests, then improve on the best by emulation.

One node's role moves coverage by less than one run's noise. So each run changes several nodes at once, and a
regression over all runs tells their effects apart. Every run then says something about every node.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emulator.node import Protocol
from emulator.scenario.roles import played_roles, role_words
from emulator.study.analysis.means import mean
from emulator.study.plan.graph import Graph, backbone
from emulator.study.plan.runs import Evaluator, Variant, value
from emulator.world.streams import Floats, stream

ROUNDS = 8
MEMORY = 0.75  # the weight that a round keeps in each later one, since effects depend on the other roles
RELAY_PRICE = 0.05  # where relays cost money: the coverage that making every node one must be worth
CHANGE_PRICE = 0.01  # likewise for changing every node, so that none is changed for nothing
RIDGE = 8.0  # an effect counts for half once about this many runs have tried it
TOLERANCE = 0.005  # fewer relays hold the coverage if they lose no more than this

Roles = tuple[int, ...]  # for each node, an index into the scheme's `roles`


class RoleSearch:
    """Seeks the roles with the most coverage or, where relays cost money, the fewest relays that hold it."""

    def __init__(self, evaluator: Evaluator, scheme: type[Protocol], graph: Graph) -> None:
        self._evaluator, self._scheme, self._graph = evaluator, scheme, graph
        scenario = evaluator.scenario
        self._ids, self._played = scenario.network.ids, played_roles(scenario)
        # A user's scheme may give a node no role. That is then one more choice, for that node alone.
        self._names = [*scheme.roles, None]
        self.current: Roles = tuple(self._names.index(role) for role in self._played.values())
        self._relays = np.array([name not in scheme.mute_roles for name in self._names])
        words = role_words(scenario)
        self._fixed = np.array([words.get(node) == "coordinator" for node in self._ids])
        self._random = stream(scenario.seed, "plan")

    def changes(self, roles: Roles) -> dict[str, str]:
        """The new role of each node whose role differs from the scenario's."""
        named = zip(self._ids, (self._names[index] for index in roles), strict=True)
        return {node: role for node, role in named if role is not None and role != self._played[node]}

    def variant(self, roles: Roles) -> Variant:
        """The keys that give the scenario these roles."""
        changes = self.changes(roles)
        given = {str(node): role for node, role in (self._evaluator.scenario.topology.roles or {}).items()}
        return {"topology.roles": {**given, **changes}} if changes else {}

    def relays(self, roles: Roles) -> list[int]:
        """The nodes that may relay."""
        return [node for node, index in enumerate(roles) if self._relays[index]]

    def best(self) -> Roles:
        """The best roles found, which may be the current ones."""
        starts = self._rank("Roles that the graph suggests", self._starts(), 0.07, until=0.15)
        covers_all = value(self._evaluator.first_run, "coverage") == 1 and starts[0] == self.current
        if covers_all and not self._scheme.costly_relays:
            return self.current
        steps = self._improve(starts[0])
        # Where relays cost money, those with more of them show what coverage there is to hold.
        rivals = starts if self._scheme.costly_relays else starts[:1]
        return self._rank("The best roles so far", [*rivals, *steps[ROUNDS // 2 :]], 0.1, until=0.6)[0]

    def _starts(self) -> list[Roles]:
        """The current roles, one role for all, and backbones of one role among nodes of a less eager one."""
        count, choices = len(self._ids), range(len(self._scheme.roles))
        starts = [self.current, *((role,) * count for role in choices if self._relays[role])]
        for spare in range(3):
            inner = backbone(self._graph, spare)
            for role in filter(self._relays.__getitem__, choices):
                others = [other for other in choices if not self._relays[other]][:1] or choices
                starts += [
                    tuple(role if node in inner else other for node in range(count)) for other in others
                ]
        return [self._allowed(np.array(each)) for each in starts]

    def _allowed(self, roles: NDArray[np.int64]) -> Roles:
        return tuple(np.where(self._fixed, self.current, roles).tolist())

    def _rank(self, title: str, entrants: Sequence[Roles], part: float, until: float) -> list[Roles]:
        """Run several assignments on the same seeds, and rank them. A tie goes to the earlier one."""
        evaluator, entrants = self._evaluator, list(dict.fromkeys(entrants))
        if len(entrants) == 1:
            return entrants
        runs, messages = evaluator.allowance(part, len(entrants), (2, 20))
        variants = [self.variant(each) for each in entrants]
        rows = evaluator.compare(title, variants, evaluator.new_seeds(runs), messages, until=until)
        if not rows[0]:
            return entrants
        coverage = {roles: mean(row).mean or 0 for roles, row in zip(entrants, rows, strict=True)}
        ranked = sorted(entrants, key=lambda roles: -coverage[roles])
        if not self._scheme.costly_relays:
            return ranked
        holding = [each for each in ranked if coverage[each] >= coverage[ranked[0]] - TOLERANCE / 2]
        return sorted(holding, key=lambda roles: len(self.relays(roles))) + ranked[len(holding) :]

    def _improve(self, start: Roles) -> list[Roles]:
        """The roles after each round, which runs neighbours of the last, and keeps the changes that paid."""
        evaluator, count = self._evaluator, len(self._ids)
        size = min(3 * count, 60, max(12, evaluator.affordable(0.5 / ROUNDS)))
        runs, messages = evaluator.allowance(0.5 / ROUNDS, size, (1, 2))
        model = Effects(count, len(self._names))
        steps, centre = [], start
        for number in range(1, ROUNDS + 1):
            samples = list(dict.fromkeys(self._neighbour(centre, model) for _ in range(size)))
            variants = [self.variant(each) for each in samples]
            title = f"Better roles, round {number} of {ROUNDS}"
            rows = evaluator.compare(title, variants, evaluator.new_seeds(runs), messages, until=0.5)
            if not rows[0]:
                break
            model.add(samples, [mean(row).mean or 0 for row in rows])
            centre = self._step(centre, self._worth(model.means))
            steps.append(centre)
        return steps

    def _worth(self, effects: Floats) -> Floats:
        """Each role's effect at each node, less its price. No node can be given the lack of a role."""
        price = RELAY_PRICE / len(self._ids) if self._scheme.costly_relays else 0
        worth: Floats = effects - price * self._relays
        worth[np.arange(len(worth)), self.current] += CHANGE_PRICE / len(worth)
        worth[np.array(self.current) != len(self._scheme.roles), -1] = -np.inf
        return worth

    def _neighbour(self, centre: Roles, model: "Effects") -> Roles:
        """Some nodes take another role, and most likely the one that might be best."""
        count = len(centre)
        worth = self._worth(model.means + 2 * model.errors * self._random.standard_normal(model.means.shape))
        worth[np.arange(count), centre] = -np.inf
        changed = self._random.random_sample(count) < max(min(0.3, 6 / count), 0.03)
        return self._allowed(np.where(changed, worth.argmax(axis=1), centre))

    def _step(self, centre: Roles, worth: Floats) -> Roles:
        """Make only the few changes that promise most, since each was measured without the others."""
        rises = np.where(self._fixed, 0, worth.max(axis=1) - worth[np.arange(len(centre)), centre])
        roles = list(centre)
        for node in np.argsort(-rises, kind="stable")[: max(1, min(len(centre) // 6, 6))]:
            if rises[node] > 0:
                roles[node] = int(worth[node].argmax())
        return tuple(roles)


class Effects:
    """What each role at each node adds to coverage, by ridge regression over the runs so far."""

    def __init__(self, nodes: int, roles: int) -> None:
        self.means: Floats = np.zeros((nodes, roles))
        self.errors: Floats = np.ones((nodes, roles))  # standard errors
        self._rows: Floats = np.zeros((0, nodes * roles))
        self._coverage: Floats = np.zeros(0)

    def add(self, samples: Sequence[Roles], coverage: Sequence[float]) -> None:
        """Take a round's runs. They share their seeds, so only their differences count."""
        rows = np.eye(self.means.shape[1])[np.array(samples)].reshape(len(samples), -1)
        fade = np.sqrt(MEMORY)
        self._rows = np.vstack([fade * self._rows, rows - rows.mean(axis=0)])
        self._coverage = np.concatenate([fade * self._coverage, np.array(coverage) - np.mean(coverage)])
        # In the space of runs, which is smaller than that of effects in a large network.
        solved = np.linalg.solve(self._rows @ self._rows.T + RIDGE * np.eye(len(self._rows)), self._rows)
        means = solved.T @ self._coverage
        noise = np.std(self._coverage - self._rows @ means)
        variances = np.maximum(1 - (solved * self._rows).sum(axis=0), 0) / RIDGE
        # Rounded, so that the last bits of the linear algebra decide no tie.
        self.means = means.reshape(self.means.shape).round(9)
        self.errors = (max(noise, 1e-4) * np.sqrt(variances)).reshape(self.means.shape).round(9)
