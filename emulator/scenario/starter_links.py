"""The lines of a new scenario's `radio` that say who hears whom."""

from collections.abc import Iterator

from emulator.scenario.components import joining_range
from emulator.scenario.link_basis import GUESS, GUESS_OVER_TERRAIN, path_loss_text
from emulator.scenario.link_notes import no_fit_note
from emulator.scenario.model import Scenario

Line = tuple[str, str]
"""A line of YAML, and the comment beside it."""

_LORA_DISK = 2000  # metres: about what LongFast gives between low antennas in a town
_LORA_HEIGHT, _OTHER_HEIGHT = 8, 2  # metres: a roof, and a wall


def link_lines(scenario: Scenario, stated: float | None, *, lora: bool) -> tuple[list[Line], list[str]]:
    """The lines, and notes for the user. `stated` is a range that the user or the file gave."""
    network, terrain = scenario.network, scenario.terrain is not None
    if network.links is not None:
        return [], []
    lines, notes = list[Line](), list[str]()
    if scenario.observed is not None:
        lines.append(
            ("  # The range is fitted to the observed links, and each seed draws the unknown ones.", "")
        )
        notes += ["the range is fitted to the observed links, so radio.range is left out."] if stated else []
        notes += filter(None, [no_fit_note(scenario)])
    elif lora and network.centre is not None:
        lines += _guess(stated, terrain)
        notes.append(
            "the links are a guess, drawn with placeholders that were fitted to other meshes. Before you "
            "act on an answer, give the links that you have seen with --observed."
        )
    elif stated:
        lines.append((f"  range: {stated:.10g}", "nodes closer than this are neighbours"))
    else:
        reach = _LORA_DISK if lora else joining_range(scenario)[0]
        comment = "nodes closer than this are neighbours; a placeholder, so set your own"
        lines.append((f"  range: {reach:.10g}", comment))
        notes.append(f"the file gives no range, so radio.range is a placeholder of {reach:,g} m. Set yours.")
    if terrain:
        height = _LORA_HEIGHT if lora else _OTHER_HEIGHT
        lines.append((f"  height: {height}", "of an antenna above the ground, unless the file gives its own"))
    if network.radios and scenario.observed is None:
        lines.append(("  # power: 20", "dBm; instead of range on a real radio, to use the file's antennas"))
    return lines, notes


def _guess(stated: float | None, terrain: bool) -> Iterator[Line]:
    reach, path_loss = GUESS_OVER_TERRAIN if terrain else GUESS
    yield "  # The links are a guess: each seed draws them from a model that was fitted to other meshes.", ""
    yield "  # Before you act on an answer, give the links that you have seen in topology.observed.", ""
    yield (
        f"  range: {stated or reach:.10g}",
        f"half of the {'clear ' * terrain}paths of this length are links",
    )
    yield f"  path_loss: {path_loss_text(path_loss)}", "how far pairs and sites differ, in dB"
