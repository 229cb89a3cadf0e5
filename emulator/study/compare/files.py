"""The files of a comparison's folder: the report, and its tables and plots."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import orjson

from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.study.analysis import drawing
from emulator.study.analysis.tables import cells, table
from emulator.study.compare.candidates import FIGURES, Candidate, one_line_yaml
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
    """Write the report, tables and plots. Tuning picked `chosen` from `settings`."""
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
    results = [each for _, each in comparison.rows()]
    files[REPORT] = comparison_report(
        network=f"{counted(len(world.ids), 'node')}{source}, on {radio}",
        verdict=comparison.verdict,
        notes=comparison.notes,
        settings=comparison.settings(),
        rows=comparison.table(),
        short=[index for index, each in enumerate(results) if not (each.meets and each.kept_up)],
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
    """Write schemes.csv and tuning.csv. Newer columns come last, so that the others keep their places."""
    first = [figure for figure in FIGURES if figure != "total_energy"]

    def headings(*figures: str) -> list[str]:
        return [f"{figure}_{part}" for figure in figures for part in ("mean", "ci95")]

    def numbers(row: Candidate | SchemeResult, *figures: str) -> list[str]:
        return [cell for figure in figures for cell in cells([row.estimate(figure)])[:2]]

    def keys(mapping: Mapping[str, object]) -> str:
        return one_line_yaml(mapping) if mapping else ""

    last = ["set", *headings("total_energy")]
    header = ["scheme", "protocol", "meets", "runs", *headings(*first), "left_out", *last, "kept_up"]
    with table(folder / "schemes.csv", header) as write:
        for each in comparison.schemes:
            start = [each.name, keys(each.protocol), int(each.meets), each.runs, *numbers(each, *first)]
            write([*start, "", keys(each.set), *numbers(each, "total_energy"), int(each.kept_up)])
        for name, reason in comparison.left_out.items():
            write([{"scheme": name, "runs": 0, "left_out": reason}.get(column, "") for column in header])
    header = ["scheme", "protocol", "chosen", "runs", *headings(*first), "dropped", *last]
    with table(folder / "tuning.csv", header) as write:
        for one in settings:
            start = [
                one.name,
                keys(one.protocol),
                int(one in chosen),
                len(one.outcomes),
                *numbers(one, *first),
            ]
            write([*start, one.dropped, keys(one.other_keys), *numbers(one, "total_energy")])
