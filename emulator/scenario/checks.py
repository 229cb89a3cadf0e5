"""Validation of the rules between keys. Each key's own type and bounds are checked in `structure`."""

from collections.abc import Iterator

from emulator.scenario.model import Scenario
from emulator.scenario.structure import suggest
from emulator.world.clocks import nanoseconds

FAULTS = ("crash", "restart", "cut", "heal")
MAX_CHURN = 10**7  # crashes before the last broadcast starts
MAX_DELIVERIES = 10**8  # broadcasts × nodes


def check(scenario: Scenario) -> None:
    """Raise `InputError` for the first rule that a scenario breaks."""
    for problems in (_timing, _geometry, _faults, _names, _roles, _needs):
        for key, cause, fix in problems(scenario):
            raise scenario.origin.error(key, cause, fix)


Problems = Iterator[tuple[str, str, str]]


def _timing(scenario: Scenario) -> Problems:
    clock, count = scenario.clock, len(scenario.network.ids)
    if 2 * nanoseconds(clock.guard) >= nanoseconds(clock.slot):
        cause = (
            f"{clock.guard:g} s is not under half of clock.slot, {clock.slot:g} s, so slots could be confused"
        )
        yield "clock.guard", cause, f"set clock.guard to {clock.slot / 10:g}"
    if not scenario.broadcasts:
        yield "broadcasts", "the list is empty", "list one, or remove the key for one from the first node"
    if len(scenario.broadcasts) * count > MAX_DELIVERIES:
        yield (
            "broadcasts",
            f"broadcasts × nodes is past the limit of {MAX_DELIVERIES:,}",
            "split them over runs",
        )
    if churn := scenario.churn:
        span = max(each.at for each in scenario.broadcasts) + 100 * clock.slot
        if churn.rate * count * min(span, span if churn.until is None else churn.until) > MAX_CHURN:
            yield (
                "churn.rate",
                f"it asks for crashes past the limit of {MAX_CHURN:,}",
                "lower it, or start sooner",
            )


def _geometry(scenario: Scenario) -> Problems:
    network, radio = scenario.network, scenario.radio
    if network.links is None and radio.range is None:
        yield (
            "radio.range",
            "this key is missing, and links come from positions",
            "add `radio: {range: 25}`, in metres",
        )
    if network.links is not None:
        for key, value in ("mobility", scenario.mobility), ("radio.path_loss", radio.path_loss):
            if value is not None:
                yield key, "it needs links that come from positions, and these are listed", f"remove {key}"
    if network.tracks is not None and scenario.mobility is not None:
        yield "mobility", "topology.file is a movement trace already", "keep the trace or the model"


def _faults(scenario: Scenario) -> Problems:
    for index, fault in enumerate(scenario.faults):
        key, ends = f"faults.{index}", fault.cut or fault.heal
        if sum(getattr(fault, kind) is not None for kind in FAULTS) != 1:
            yield (
                key,
                f"a fault is exactly one of {', '.join(FAULTS)}",
                "write, for example, {at: 0.5, crash: 7}",
            )
        if fault.one_way and not ends:
            yield f"{key}.one_way", "it serves only with cut or heal", "remove it"
        if ends and ends[0] == ends[1]:
            yield key, f"both ends are {ends[0]!r}", "name two nodes"


def _names(scenario: Scenario) -> Problems:
    named: list[tuple[str, str | None]] = [
        (f"broadcasts.{index}.source", each.source) for index, each in enumerate(scenario.broadcasts)
    ]
    for index, fault in enumerate(scenario.faults):
        named += [(f"faults.{index}.{kind}", getattr(fault, kind)) for kind in ("crash", "restart")]
        named += [
            (f"faults.{index}.{kind}", node)
            for kind in ("cut", "heal")
            for node in getattr(fault, kind) or ()
        ]
    named += [(f"clock.nodes.{node}", node) for node in scenario.clock.nodes or ()]
    named += [(f"topology.roles.{node}", node) for node in scenario.topology.roles or ()]
    ids = scenario.network.ids
    known = set(ids)
    for key, node in named:
        if node is not None and node not in known:
            listing = f"the ids run from {ids[0]!r} to {ids[-1]!r}; `tssemu topology --json` lists them"
            yield (
                key,
                f"there is no node {node!r}",
                listing if node.isdecimal() else suggest(node, ids, listing),
            )


def _roles(scenario: Scenario) -> Problems:
    known = scenario.protocol.cls.roles if scenario.protocol.cls else ()
    for node, role in scenario.roles.items():
        if known and role not in known:
            cause = f"{scenario.protocol.name} knows no role {role!r}"
            yield f"topology.roles.{node}", cause, suggest(role, known)


def _needs(scenario: Scenario) -> Problems:
    scheme, network = scenario.protocol, scenario.network
    if scheme.cls is None or not scheme.cls.needs_position:
        return
    if network.links is not None:
        cause = f"{scheme.name} reasons from positions and the range, but this topology only lists links"
        yield "protocol", cause, "give positions, or choose another scheme"
    if network.tracks:
        dimensions = len(network.tracks[0][0]) - 1
    else:
        dimensions = len(
            network.positions[0] if network.positions is not None else scenario.topology.area or ()
        )
    if dimensions > scheme.cls.max_dimensions:
        cause = f"{scheme.name} works in at most {scheme.cls.max_dimensions} dimensions, not {dimensions}"
        yield "protocol", cause, "drop a coordinate, or choose another scheme"
