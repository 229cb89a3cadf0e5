"""`tssemu explain`: why nodes were missed, and what one node did."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from emulator.cli.console import command_line, say, say_json, say_paragraph, say_table, warn
from emulator.cli.logs import Broadcast, RunFolder
from emulator.cli.options import Json

if TYPE_CHECKING:
    from emulator.explain.evidence import Evidence
    from emulator.runs.stored import StoredRun

Rerun = Annotated[
    bool,
    typer.Option(
        "--rerun/--no-rerun", help="Run a built-in scheme again where the log does not settle a cause."
    ),
]

SLOW = 100_000  # frames, from which a second run is long enough to announce


def explain(
    folder: RunFolder,
    node: Annotated[str | None, typer.Argument(metavar="[NODE]", help="Without it, the whole run.")] = None,
    broadcast: Broadcast = None,
    each: Annotated[bool, typer.Option("--each", help="Tell every message, however many there are.")] = False,
    rerun: Rerun = True,
    json: Json = False,
) -> None:
    """Tell a node's story, or say who was missed and why."""
    from emulator.explain.answers import about_node, about_run, from_summary
    from emulator.explain.evidence import NoLogError, open_evidence
    from emulator.explain.totals import is_many
    from emulator.runs.stored import open_run

    run = open_run(folder)
    rank = None if node is None else run.rank(node, "NODE")
    indices = run.broadcasts(broadcast)
    summed = broadcast is None and is_many(run) and not (each or json)
    try:
        with open_evidence(run, indices, rerun=rerun, announce=announcer(run)) as evidence:
            if summed:
                _print_totals(evidence, rank)
                return
            answer = about_run(evidence, details=json) if rank is None else about_node(evidence, rank)
    except NoLogError as error:
        answer = from_summary(run, indices[:1] if summed else indices, rank, error.cause)
    if json:
        say_json(answer)
        return
    _print(run, answer)
    if node is None:
        say(f"\nFor one node's story: {command_line('explain', folder, 'NODE')}")


def announcer(run: "StoredRun") -> Callable[[str], None]:
    """A callback that warns that the scenario is being run again, if that will take a while."""

    def announce(level: str) -> None:
        if run.summary["control_frames"] + 10 * len(run.ids) >= SLOW:
            warn(f"Running the scenario again, with --log {level}, to find out more. --no-rerun skips this.")

    return announce


def _print(run: "StoredRun", answer: dict[str, Any]) -> None:
    from emulator.explain.wording import Wording

    words, several = Wording(run), len(run.broadcasts(None)) > 1
    for number, part in enumerate(answer["broadcasts"]):
        if several:
            origin = f"from {words.label(run.ranks[part['source']])} {words.at(run.start(part['broadcast']))}"
            say(("\n" if number else "") + f"Broadcast {part['broadcast']}, {origin}")
        for sentence in part["story"]:
            say_paragraph(f"  {sentence}" if several else sentence)
    for note in answer["notes"]:
        say()
        say_paragraph(note)


def _print_totals(evidence: "Evidence", node: int | None) -> None:
    from emulator.explain.answers import notes
    from emulator.explain.totals import examples, headline, sum_up, table

    totals = sum_up(evidence, node)
    for sentence in headline(evidence, totals):
        say_paragraph(sentence)
    if rows := table(evidence.words, totals):
        say()
        say_table(rows, header=True)
        say()
    for sentence in *examples(evidence.words, totals), *notes(evidence):
        say_paragraph(sentence)
    whom = "[NODE]" if node is None else "NODE"
    say(f"\nFor one message: {command_line('explain', evidence.run.folder)} {whom} --broadcast N")
