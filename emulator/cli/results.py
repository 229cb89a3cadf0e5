"""How `tssemu run` prints a result."""

from collections.abc import Iterator

from emulator.cli.console import say, say_table
from emulator.formats import Network
from emulator.runs.overall import overall
from emulator.runtime.result import BroadcastResult, Result
from emulator.scenario.model import Scenario
from emulator.text import assignments, counted, long_time, percent, printable, quantity

MOST_ROWS = 20  # of broadcasts

Rows = Iterator[tuple[str, str]]


def say_result(scenario: Scenario, result: Result) -> None:
    """Print one message's figures or those over many, then what the run cost, then its notes."""
    network, messages = scenario.network, len(result.broadcasts)
    settings = assignments(result.parameters)
    title = result.protocol + (f" ({settings})" if settings else "")
    radio = "" if result.radio == "slotted" else f", radio {result.radio}"
    say(printable(f"{title} on {counted(result.nodes, 'node')}{radio}, seed {result.seed}"))
    if not scenario.measured_streams and 1 < messages <= MOST_ROWS:
        _say_each(network, result)
    say_table(
        [
            *(_one if messages == 1 else _many)(network, result),
            *_load(network, result),
            *_costs(network, result),
            *_recorded(result),
        ]
    )
    if cut := sum(each.ended == "limit" for each in result.broadcasts):
        under_way = f", with {counted(cut, 'message')} under way" if messages > 1 else ""
        say(f"\nThe run was cut short at limits.slots, before it was quiet{under_way}.")
    for note in result.notes:
        say(f"\nnote: {printable(note)}")


def _say_each(network: Network, result: Result) -> None:
    slotted = result.radio == "slotted"
    rows = [
        (
            _label(network, each.source),
            each.start_slot if slotted else f"{each.start:g} s",
            _covered(each, result),
            each.transmissions,
            _delay(each, result),
        )
        for each in result.broadcasts
    ]
    header = ("source", "start slot" if slotted else "start", "covered", "transmissions", "delay")
    say_table([header, *rows], header=True)
    say()


def _one(network: Network, result: Result) -> Rows:
    (only,) = result.broadcasts
    yield "source", _label(network, only.source) + ("" if only.reachable else " (down when it was to start)")
    yield "covered", _covered(only, result)
    yield "transmissions", f"{only.transmissions:,}"
    yield "delay", f"{_delay(only, result)}; the network is {counted(only.depth, 'hop')} deep"


def _many(network: Network, result: Result) -> Rows:
    figures = overall(result.summary())
    in_time = " in time" if any(each.late for each in result.broadcasts) else ""
    yield "messages", f"{figures.messages:,}, in a run of {quantity(result.duration, 's')}"
    yield "mean coverage", percent(figures.coverage)
    yield "reached every node", f"{percent(figures.reached_all)} of messages"
    if figures.delay_median is None or figures.delay_p95 is None:
        yield "delay", f"none: nobody received any{in_time}"
    else:
        median, p95 = quantity(figures.delay_median, "s"), quantity(figures.delay_p95, "s")
        delays = f"median {median}, 95th percentile {p95}"
        unheard = sum(each.delay is None for each in result.broadcasts)
        yield (
            "delay",
            delays + (f"; without the {unheard:,} that nobody received{in_time}" if unheard else ""),
        )
    yield "transmissions", f"{quantity(figures.transmissions, '')} for a message"
    yield "airtime", f"{quantity(figures.airtime, 's')} for a message, control included"


def _load(network: Network, result: Result) -> Rows:
    """How the channel bore the messages, if there were several."""
    busiest = result.busiest
    if late := sum(each.late for each in result.broadcasts):
        yield "too late", f"{late:,} of the deliveries came after the deadline, and count in no figure above"
    if len(result.broadcasts) + result.background_messages < 2:
        return
    if result.background_messages:
        yield "background", f"{counted(result.background_messages, 'more message')}, not measured"
    if busiest.frames:
        use = (
            f"{counted(busiest.frames, 'frame')}, on air for {percent(busiest.share)} of the time under load"
        )
        yield "busiest node", f"{_label(network, busiest.node)}: {use}"
    if result.channel_use:
        mean, worst = percent(result.channel_use["mean"]), result.channel_use["worst"]
        yield (
            "channel use",
            f"mean {mean}; worst {percent(worst['share'])}, at {_label(network, worst['node'])}",
        )
    if not result.kept_up:
        yield "kept up", "no; see the note"


def _costs(network: Network, result: Result) -> Rows:
    """The rows for the whole run's bytes, airtime, energy and unsent frames."""
    in_all = ", in all" if len(result.broadcasts) + result.background_messages > 1 else ""
    control = f"{counted(result.control_frames, 'frame')}, {result.control_bytes:,} bytes"
    yield f"data{in_all}", f"{result.data_bytes:,} bytes, {quantity(result.data_airtime, 's')} on air"
    yield f"control{in_all}", f"{control}, {quantity(result.control_airtime, 's')} on air"
    if result.energy is not None and result.idle_energy is not None:
        idle = f"idle listening takes {quantity(result.idle_energy, 'J')} more"
        yield f"energy{in_all}", f"{quantity(result.energy, 'J')} to send and receive; {idle}"
    if result.asleep and result.total_energy is not None:
        off = f"radios are off for {percent(result.asleep)} of the time"
        yield "total energy", f"{quantity(result.total_energy, 'J')}, with sleep; {off}"
    if result.lifetime is not None and result.first_to_die is not None:
        first = _label(network, result.first_to_die)
        yield "lifetime", f"{long_time(result.lifetime)}, until the battery of node {first} is empty"
    if unsent := sum(result.unsent.values()):
        causes = sorted(result.unsent.items(), key=lambda each: -each[1])
        yield (
            "never sent",
            f"{counted(unsent, 'frame')}: {', '.join(f'{n:,} {cause}' for cause, n in causes)}",
        )


def _recorded(result: Result) -> Rows:
    for name, mean in result.metrics.items():
        yield name, f"{mean:.4g}, the mean of what the protocol recorded"


def _covered(broadcast: BroadcastResult, result: Result) -> str:
    nodes = result.nodes
    share = f"{1000 * broadcast.covered // nodes / 10:g}%"  # rounded down, so that 100% means all
    reach = f"; {broadcast.reachable:,} reachable at the start" if broadcast.reachable < nodes else ""
    return f"{broadcast.covered:,} of {nodes:,} ({share}{reach})"


def _delay(broadcast: BroadcastResult, result: Result) -> str:
    if broadcast.delay is None or broadcast.delay_slots is None:
        return "none: nobody received it" + (" in time" if broadcast.late else "")
    if result.radio != "slotted":
        return quantity(broadcast.delay, "s")
    return f"{counted(broadcast.delay_slots, 'slot')} ({broadcast.delay_slots * result.slot_seconds:g} s)"


def _label(network: Network, node: str) -> str:
    return f"{network.names[node]} ({node})" if network.names.get(node, node) != node else node
