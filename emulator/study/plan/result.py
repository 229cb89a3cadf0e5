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
    kept_up: bool  # whether the network sustained its load


@attrs.frozen(kw_only=True)
class Step:
    """One change to make. Its figures are those after it and all earlier steps, and its gain is its own."""

    node: str
    change: str  # a role, or "add" for a new site
    coverage: float
    gain: float
    gain_ci95: float | None
    airtime: float
    delay: float | None
    reason: str  # what it is for: "coverage", "airtime", or to soften a "failure"
    caution: str | None  # why the node may be unfit to relay


@attrs.frozen(kw_only=True)
class Silencing:
    """The spare relays that `--changes all` silences together."""

    silenced: int
    kept: int  # relays that each node keeps among its neighbours, if it has so many
    loss_if_lossy: float  # the coverage that it costs when a tenth of the receptions are also lost
    loss_if_lossy_ci95: float | None


@attrs.frozen(kw_only=True)
class Site:
    """What one new site would do alone. Its gain is in the coverage of the present nodes."""

    node: str
    name: str | None
    links: float  # present nodes that would hear it, on average
    gain: float
    gain_ci95: float | None
    added_airtime: float
    failure: str | None  # the node whose failure it softens most
    failure_loss: float | None  # to the other nodes, by the links alone
    failure_loss_after: float | None


@attrs.frozen(kw_only=True)
class RoleTrial:
    """How the advised changes did together or, if none is advised, the best one that was tested."""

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
    loss_to_others_ci95: float | None = None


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
    """The outcome of `emulator.plan`. If no change is advised, `steps` is empty and `after` is `before`."""

    format: int = FORMAT
    protocol: str
    links: str  # where they came from: listed, observed, guessed, shadowed or disk
    runs: int  # fresh seeds behind `before`, `after`, `steps` and `nodes`
    before: Figures
    after: Figures
    steps: Sequence[Step]  # in the order in which to take them
    roles: Mapping[str, str]  # the new role of each node that should change
    role_trial: RoleTrial | None
    silencing: Silencing | None
    sites: Sequence[Site]  # the best first
    hop_limit: HopLimit | None
    baseline: float | None  # the coverage with no failure, in the same runs as `failures`
    failures: Sequence[Failure]  # the lowest coverage first
    nodes: Sequence[NodeChances] = attrs.field(repr=False)
    timed_out: bool
    verdict: Sequence[str] = ()
    notes: Sequence[str] = ()

    def summary(self) -> dict[str, Any]:
        """The contents of `plan.json`."""
        return attrs.asdict(self)
