"""The sentences of a comparison that say how its figures were measured, and the notes on single schemes."""

from collections.abc import Iterator, Sequence

from emulator.study.analysis.wording import listed
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.schedule import RUN_ON, Schedule
from emulator.study.observer import kind_of, without_lifetime
from emulator.text import counted, quantity


def method(schedule: Schedule, measured: Sequence[Candidate], settings_tried: int) -> Iterator[str]:
    """Which messages the schemes met, how many, and where a scheme was treated differently."""
    workload, scenario = schedule.workload, schedule.search.scenario
    yield workload.describe()
    if not measured:
        return
    fewest, most = (pick(measured, key=lambda each: len(each.outcomes)) for pick in (min, max))
    spread = f"{len(fewest.outcomes):,} to " * (len(fewest.outcomes) < len(most.outcomes))
    yield (
        "Figures are means for one message, control traffic included, with 95% intervals. They come from "
        f"{spread}{counted(len(most.outcomes), 'run')} with up to {counted(most.messages, 'message')}, on "
        f"seeds that the tuning of {counted(settings_tried, 'setting')} did not use. Every scheme meets the "
        "same runs in the same order. One that surely trails stops early, and a leader runs on while its "
        f"interval straddles the target, for up to {RUN_ON * schedule.final_runs:,} runs."
    )
    if few := [each.name for each in measured if each.far_behind]:
        yield f"Only the first runs were done for {listed(few)}: far behind in tuning, and slow to emulate."
    if slotted := [each for each in measured if each.other_keys and each.slot]:
        slots = listed([f"{quantity(each.slot or 0, 's')} for {each.name}" for each in slotted])
        yield f"With radio.minislots as tuned, a preamble makes each slot last {slots}."
    if spaced := [each for each in measured if each.gap]:
        gaps = listed([f"{each.gap:,} s for {each.name}" for each in spaced])
        yield (
            f"A slow scheme gets a longer gap, so that its messages do not meet: {gaps}."
            + " The HELLOs and listening that this adds are not counted."
            * any(each.upkeep for each in spaced)
        )
    slow = [
        each.name
        for each in measured
        if 2 * sum(schedule.overlaps(each, outcome) for outcome in each.outcomes) > len(each.outcomes)
    ]
    if slow:
        yield (
            f"With {listed(slow)}, a message can take longer than the gap between two, so several are under "
            "way at once and can collide. A lone message may reach far more nodes."
            + " A longer gap would have moved the messages away from the scenario's faults or movement."
            * (not schedule.may_lengthen_gap)
        )
    if scenario.topology.count:
        yield "Each run places the nodes anew."


def scheme_notes(measured: Sequence[Candidate], common: Sequence[str]) -> list[str]:
    """The notes on single schemes. Notes that differ only in their scheme and figures are given once."""
    kinds: dict[str, dict[str, str]] = {}
    for each in measured:
        for text in (*each.notes, *(text for run in each.outcomes for text in without_lifetime(run.notes))):
            if text not in common:
                kinds.setdefault(kind_of(text.replace(each.name, "")), {}).setdefault(each.name, text)
    notes = []
    for texts in kinds.values():
        (name, text), *others = texts.items()
        likewise = f" The same goes for {listed([other for other, _ in others])}." if others else ""
        notes.append((text if name in text else f"for {name}, {text}") + likewise)
    return notes
