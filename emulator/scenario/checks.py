"""Validation of the rules between keys. Each key's own type and bounds are checked in `structure`."""

from emulator.limits import SECONDS
from emulator.scenario.model import Origin, Scenario, Settings
from emulator.scenario.programs import program_problems
from emulator.scenario.radio import Problems, keeps_slots, radio_problems
from emulator.scenario.roles import role_problems
from emulator.world.clocks import nanoseconds

FAULTS = ("crash", "restart", "cut", "heal")
MAX_CHURN = 10**7  # crashes before the last broadcast starts
MAX_DELIVERIES = 10**8  # broadcasts × nodes


def check(scenario: Scenario) -> None:
    """Raise `InputError` for the first rule that a scenario breaks."""
    for problems in (
        radio_problems,
        _timing_problems,
        _geometry_problems,
        _fault_problems,
        role_problems,
        program_problems,
        _position_problems,
    ):
        for key, cause, fix in problems(scenario):
            raise scenario.origin.error(key, cause, fix)


def check_traffic(settings: Settings, nodes: int, origin: Origin, *, listed: bool) -> None:
    """Refuse faulty `traffic`, before any message is drawn. `listed` is whether `broadcasts` is given."""
    if settings.traffic is None:
        return
    if not settings.streams:
        raise origin.error("traffic", "the list is empty", "list a stream, or remove the key")
    if listed and settings.measured_streams:
        fix = "keep one of them (`--set broadcasts=` removes that key), or give `traffic` measured: false"
        raise origin.error("traffic", "`broadcasts` is given too", fix)
    if not listed and not settings.measured_streams:
        fix = "add a stream without `measured: false`, or list the messages to measure in `broadcasts`"
        raise origin.error("traffic", "no stream is measured, so there would be nothing to report", fix)
    for key, stream in settings.keyed_streams():
        if stream.sources is not None and not 0 < len(set(stream.sources)) == len(stream.sources):
            cause = "it lists a node twice" if stream.sources else "the list is empty"
            fix = "list each source once, or remove the key for every node"
            raise origin.error(f"{key}.sources", cause, fix)
        if stream.end > SECONDS:
            cause = f"it ends past the limit of {SECONDS:,.0f} s"
            raise origin.error(f"{key}.duration", cause, "shorten it, or start sooner")
    expected = sum(each.expected(nodes) for each in settings.streams)
    fewer = "raise traffic.interval, or lower traffic.duration"
    if expected > settings.limits.messages:
        about = f"{expected:,.0f}" if expected < 1e15 else f"{expected:.2g}"
        cause = f"about {about} messages are past the limit of {settings.limits.messages:,}"
        raise origin.error("traffic", cause, f"{fewer}; with the memory for them, raise limits.messages")
    if expected * nodes > MAX_DELIVERIES:
        raise origin.error("traffic", f"messages × nodes is past the limit of {MAX_DELIVERIES:,}", fewer)


def no_message(scenario: Scenario) -> tuple[str, str, str]:
    """The key, cause and fix for a seed with which `traffic` draws nothing to measure."""
    expected = sum(each.expected(len(scenario.network.ids)) for each in scenario.measured_streams)
    cause = f"no message starts with seed {scenario.seed}; on average {expected:.2g} do"
    return "traffic", cause, "raise traffic.duration, or lower traffic.interval"


def _timing_problems(scenario: Scenario) -> Problems:
    clock, count = scenario.clock, len(scenario.network.ids)
    if keeps_slots(scenario) and 2 * nanoseconds(clock.guard) >= nanoseconds(clock.slot):
        cause = (
            f"{clock.guard:g} s is not under half of clock.slot, {clock.slot:g} s, so slots could be confused"
        )
        yield "clock.guard", cause, f"set clock.guard to {clock.slot / 10:g}"
    if not scenario.broadcasts and not scenario.measured_streams:
        yield "broadcasts", "the list is empty", "list one, or remove the key for one from the first node"
    if not scenario.broadcasts and not scenario.origin.may_be_empty:
        yield no_message(scenario)
    if not scenario.measured_streams and len(scenario.broadcasts) * count > MAX_DELIVERIES:
        yield (
            "broadcasts",
            f"broadcasts × nodes is past the limit of {MAX_DELIVERIES:,}",
            "split them over runs",
        )
    if churn := scenario.churn:
        span = scenario.last_start + 100 * clock.slot
        if churn.rate * count * min(span, span if churn.until is None else churn.until) > MAX_CHURN:
            yield (
                "churn.rate",
                f"it asks for crashes past the limit of {MAX_CHURN:,}",
                "lower it, or start sooner",
            )


def _geometry_problems(scenario: Scenario) -> Problems:
    network, radio = scenario.network, scenario.radio
    if network.links is not None:
        for key, value in ("mobility", scenario.mobility), ("radio.path_loss", radio.path_loss):
            if value is not None:
                yield key, "it needs links that come from positions, and these are listed", f"remove {key}"
    if scenario.observed is not None and scenario.mobility is not None:
        yield "mobility", "topology.observed has the links of nodes that stand still", "remove one of the two"
    if network.tracks is not None and scenario.mobility is not None:
        yield "mobility", "topology.file is a movement trace already", "keep the trace or the model"


def _fault_problems(scenario: Scenario) -> Problems:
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


def _position_problems(scenario: Scenario) -> Problems:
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
