"""What a plan comes to. The attributes are the fields of `plan.json`."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

FORMAT = 1


@attrs.frozen(kw_only=True)
class Figures:
    """Means for one message, on fresh seeds. `_ci95` is half the width of a 95% interval."""

    coverage: float
    coverage_ci95: float | None
    delay: float | None
    transmissions: float
    airtime: float  # control frames included
    energy: float | None
    relays: int  # nodes whose role lets them relay


@attrs.frozen(kw_only=True)
class RoleTrial:
    """How the best roles that the search found did on fresh seeds, whether or not they are advised."""

    changes: int  # nodes whose role differs
    relays: int
    gain: float  # in coverage
    gain_ci95: float | None
    advised: bool


@attrs.frozen(kw_only=True)
class HopLimit:
    """What a higher hop limit gives, with the scenario's own roles."""

    parameter: str
    limit: int
    raised: int
    coverage: float
    airtime: float
    gain: float
    gain_ci95: float | None
    holds_back: bool  # whether the gain is more than noise


@attrs.frozen
class Failure:
    """The coverage when one node is down from time 0, and how much less that is than with it."""

    node: str
    coverage: float
    coverage_ci95: float | None
    loss: float
    loss_ci95: float | None
    loss_to_others: float | None  # in the chance that one of the other nodes hears another's message


@attrs.frozen(kw_only=True)
class NodeChances:
    """How one node fares. A chance is None where there was no message to judge by."""

    node: str
    name: str | None
    role: str | None
    role_after: str | None
    hears: float | None  # the share of other nodes' messages that it received
    hears_after: float | None
    heard: float | None  # the share of the other nodes that its own messages reached
    heard_after: float | None


@attrs.frozen(kw_only=True)
class Plan:
    """The outcome of `emulator.plan`. If no change is advised, `roles` is empty and `after` is `before`."""

    format: int = FORMAT
    protocol: str
    runs: int  # fresh seeds behind `before`, `after` and `nodes`
    before: Figures
    after: Figures
    roles: Mapping[str, str]  # the new role of each node that should change
    role_trial: RoleTrial | None
    hop_limit: HopLimit | None
    baseline: float | None  # the coverage with no failure, in the same runs as `failures`
    failures: Sequence[Failure]  # the worst first
    nodes: Sequence[NodeChances] = attrs.field(repr=False)
    timed_out: bool
    verdict: Sequence[str] = ()
    notes: Sequence[str] = ()

    def summary(self) -> dict[str, Any]:
        """The contents of `plan.json`."""
        return attrs.asdict(self)
