"""The files of a comparison's folder: the report, and its tables and plots."""

from collections.abc import Sequence
from pathlib import Path

import orjson

from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.study.analysis import drawing
from emulator.study.analysis.tables import cells, table
from emulator.study.compare.candidates import FIGURES, Candidate, flow
from emulator.study.compare.plots import scatter
from emulator.study.compare.result import Comparison, SchemeResult
from emulator.study.store.folder import replacing
from emulator.text import counted
from emulator.view.comparison import comparison_report
from emulator.view.network_map import map_picture

REPORT = "report.html"


def write_files(
    folder: Path,
    scenario: Scenario,
    comparison: Comparison,
    settings: Sequence[Candidate],
    chosen: Sequence[Candidate],
) -> None:
    """Write them all. `settings` are all those tried in tuning, and `chosen` those that it picked."""
    (folder / REPORT).unlink(missing_ok=True)  # an old report must never stand beside new tables
    _write_tables(folder, comparison, settings, chosen)
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
    files = {"compare.json": orjson.dumps(comparison.summary(), option=options)}
    with drawing.styled():
        for x, y in ("delay", "airtime"), ("airtime", "coverage"):
            figure = scatter(comparison, x, y, slotted=not scenario.radio.physical)
            files |= {f"{y}-{x}.{kind}": drawing.render(figure, kind) for kind in drawing.FORMATS}
    world = build_world(scenario)
    files |= {
        f"map.{kind}": map_picture(scenario, world, kind, command="compare") for kind in drawing.FORMATS
    }
    source = f" from {Path(scenario.topology.file).name}" if scenario.topology.file else ""
    radio = scenario.radio.title or scenario.radio.model
    files[REPORT] = comparison_report(
        network=f"{counted(len(world.ids), 'node')}{source}, on {radio}",
        verdict=comparison.verdict,
        notes=comparison.notes,
        settings=comparison.settings(),
        rows=comparison.table(),
        short=[index for index, each in enumerate(comparison.schemes) if not each.meets],
        left_out=comparison.reasons(),
        method=comparison.method,
        plots=(files["airtime-delay.svg"], files["coverage-airtime.svg"]),
        network_map=min(files["map.svg"], files["map.png"], key=len),
    )
    for name, data in files.items():
        with replacing(folder / name, "wb") as file:
            file.write(data)


def _write_tables(
    folder: Path, comparison: Comparison, settings: Sequence[Candidate], chosen: Sequence[Candidate]
) -> None:
    columns = [f"{figure}_{part}" for figure in FIGURES for part in ("mean", "ci95")]

    def numbers(row: Candidate | SchemeResult) -> list[str]:
        return [cell for figure in FIGURES for cell in cells([row.estimate(figure)])[:2]]

    with table(
        folder / "schemes.csv", ["scheme", "protocol", "meets", "runs", *columns, "left_out"]
    ) as write:
        for each in comparison.schemes:
            write([each.name, flow(each.protocol), int(each.meets), each.runs, *numbers(each), ""])
        for name, reason in comparison.left_out.items():
            write([name, "", "", 0, *[""] * len(columns), reason])
    with table(folder / "tuning.csv", ["scheme", "protocol", "chosen", "runs", *columns, "dropped"]) as write:
        for one in settings:
            write(
                [
                    one.name,
                    flow(one.protocol),
                    int(one in chosen),
                    len(one.outcomes),
                    *numbers(one),
                    one.dropped,
                ]
            )
