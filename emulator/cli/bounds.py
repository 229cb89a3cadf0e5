"""`tssemu bounds`: the fewest transmissions that could cover the network."""

from typing import Annotated, Any

import typer

from emulator.cli.console import say, say_json, say_table
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.errors import InputError
from emulator.text import counted, printable

LONGEST = 1_000_000  # seconds
MOST_SHOWN = 40


def bounds(
    file: ScenarioFile,
    any_source: Annotated[
        bool, typer.Option("--any-source", help="Let the optimum start from whichever node suits it.")
    ] = False,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds to seek the optimum.")] = 60,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Show the fewest transmissions that cover the network: greedy, the optimum and geometric bounds."""
    from emulator.study.bounds import bounds_of
    from emulator.yardsticks.exact import INTERRUPTED

    if not 0 <= time_limit <= LONGEST:
        cause = f"{time_limit:g} is not a time from 0 to {LONGEST:,} seconds"
        raise InputError("--time-limit", cause, "try --time-limit 60")
    found = bounds_of(load_scenario(file, sets), any_source, time_limit)
    if json:
        say_json(found)
    else:
        _summarise(found)
    if found["optimum"] and found["optimum"]["stopped"] == INTERRUPTED:
        raise KeyboardInterrupt


def _some(nodes: list[str]) -> str:
    return ", ".join(nodes[:MOST_SHOWN]) + (", ..." if len(nodes) > MOST_SHOWN else "")


def _summarise(found: dict[str, Any]) -> None:
    say(printable(f"Transmissions to cover {counted(found['reachable'], 'node')} from {found['source']}"))
    rows = [("greedy", f"{found['greedy']:,}: {_some(found['greedy_nodes'])}")]
    if best := found["optimum"]:
        verdict = f"{best['size']:,}, proved"
        if not best["proved"]:
            verdict = (
                f"from {best['lower']:,} to {best['size']:,}, not proved ({best['stopped']}); best found"
            )
        heading = "optimum, any source" if best["any_source"] else "optimum"
        rows.append((heading, f"{verdict}: {_some(best['nodes'])}"))
    if square := found["geometry"]:
        rows.append(("hexagon bound", f"{square['lower']:,.1f}"))
        rows.append(("worst-case bound", f"{square['upper']:,.1f}"))
    say_table([*rows, *(("note", note) for note in found["notes"])])
