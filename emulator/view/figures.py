"""The figures that the replay page gives for a broadcast, and for the whole run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.totals import Totals, share, table
from emulator.runs.moments import seconds
from emulator.runs.overall import overall
from emulator.runs.stored import StoredRun
from emulator.text import counted, long_time, percent, printable

Figures = list[tuple[str, str]]  # each a label, and a value in words


def delay(run: StoredRun, result: Mapping[str, Any]) -> float | None:
    """A broadcast's delay in the page's unit of time: in slots, or on a physical radio in seconds."""
    value: float | None = result.get("delay" if run.physical else "delay_slots")
    return value


def broadcast_figures(run: StoredRun, result: Mapping[str, Any]) -> Figures:
    """A broadcast's delay and airtime. If it is the only one, also the run's control airtime and energy."""
    figures = [("Delay", _delay_words(run, delay(run, result)))]
    if late := result.get("late"):
        figures.append(("Too late to count", counted(late, "node")))
    if len(run.broadcasts(None)) > 1 or run.summary.get("background_messages"):
        return figures + ([("Data airtime", seconds(result["airtime"]))] if "airtime" in result else [])
    summary = run.summary
    figures.append(("Data airtime", seconds(summary["data_airtime"])))
    if frames := summary["control_frames"]:
        figures.append(
            ("Control airtime", f"{seconds(summary['control_airtime'])}, {counted(frames, 'frame')}")
        )
    if summary.get("energy") is not None:
        figures.append(("Energy to send and receive", _joules(summary["energy"])))
        figures.append(("Energy listening idle", _joules(summary["idle_energy"])))
    return figures + _channel_figures(run) + _battery_figures(run)


def _channel_figures(run: StoredRun) -> Figures:
    """How busy the channel was. A folder of format 1 or 2, or a run on the slotted radio, does not say."""
    figures = []
    match run.summary.get("channel_use"):
        case {"mean": float(mean), "worst": {"node": str(node), "share": float(worst)}}:
            figures.append(("Mean channel use", percent(mean)))
            figures.append(("Worst channel use", f"{percent(worst)}, at {printable(run.label(node))}"))
    if run.summary.get("kept_up") is False:
        figures.append(("Kept up with the load", "no; see the note"))
    return figures


def _battery_figures(run: StoredRun) -> Figures:
    summary, figures = run.summary, []
    if isinstance(total := summary.get("total_energy"), float) and summary.get("asleep"):
        figures.append(("Energy in all, with sleep", _joules(total)))
    if isinstance(lifetime := summary.get("lifetime"), float):
        first = printable(run.label(str(summary.get("first_to_die"))))
        figures.append(("First empty battery", f"node {first}, after {long_time(lifetime)}"))
    return figures


def whole_run(evidence: Evidence, histories: Sequence[History]) -> dict[str, Any]:
    """The page's data on all broadcasts together. Causes are counted over the page's `histories`."""
    run, results = evidence.run, evidence.run.summary["broadcasts"]
    tenths = Counter(10 * result["covered"] // len(run.ids) for result in results)
    return {
        "count": len(results),
        "figures": _run_figures(run),
        "histogram": [tenths[tenth] for tenth in range(11)],
        "measures": _node_measures(run),
        "causes": _causes(evidence, histories),
    }


def _run_figures(run: StoredRun) -> Figures:
    results = [{**result, "delay": delay(run, result)} for result in run.summary["broadcasts"]]
    means, count = overall({**run.summary, "broadcasts": results}), len(results)
    figures = [
        ("Broadcasts", f"{count:,}"),
        ("Mean coverage", share(sum(result["covered"] for result in results), count * len(run.ids))),
        ("Reached every node", share(round(means.reached_all * count), count)),
        ("Median delay", _delay_words(run, means.delay_median)),
        ("95th percentile of delay", _delay_words(run, means.delay_p95)),
        ("Mean transmissions", f"{means.transmissions:,.1f}"),
        ("Mean airtime, with control", seconds(means.airtime)),
    ]
    if late := sum(result.get("late", 0) for result in results):
        figures.append(("Late deliveries, not counted", f"{late:,}"))
    if isinstance(background := run.summary.get("background_messages"), int) and background:
        figures.append(("Others, not measured", f"{background:,}"))
    if means.energy is not None:
        figures.append(("Mean energy, without idling", _joules(means.energy)))
    if means.busiest:
        figures.append(("Busiest node", printable(run.label(means.busiest["node"]))))
        span = ", under load" if "channel_use" in run.summary else ""  # older folders count the whole run
        figures.append((f"Its time on air{span}", percent(means.busiest["share"])))
    return figures + _channel_figures(run) + _battery_figures(run)


def _node_measures(run: StoredRun) -> list[tuple[str, str, Sequence[float | None]]]:
    """What the map can be coloured by: a label, a format of `assets/whole_run.js`, and each node's value."""
    results, columns = run.summary["broadcasts"], run.per_node()
    sent = Counter(each["node"] for result in results for each in result["transmitters"])
    measures: list[tuple[str, str, Sequence[float | None]]] = []
    if "messages" in columns and len(results) > 1:
        started = Counter(result["source"] for result in results)
        others = [len(results) - started[node] for node in run.ids]
        received = zip(columns["messages"], others, strict=True)
        measures.append(
            ("Broadcasts received", "coverage", [(got or 0) / n if n else None for got, n in received])
        )
    measures.append(("Transmissions", "count", [sent[node] for node in run.ids]))
    for label, style, column in (
        ("Airtime", "s", "airtime"),
        ("Time on air", "share", "share"),
        ("Channel use", "share", "channel_use"),
        ("Energy", "J", "energy"),
        *([("Energy with sleep", "J", "total_energy")] if run.summary.get("asleep") else []),
    ):
        if any(value is not None for value in columns.get(column, ())):
            measures.append((label, style, columns[column]))
    return measures


def _causes(evidence: Evidence, histories: Sequence[History]) -> list[str]:
    totals, count = Totals(None), len(evidence.run.broadcasts(None))
    for history in histories:
        totals.add(history, evidence.misses(history))
    lines = []
    for misses, part, cause, places in table(evidence.words, totals)[1:]:
        lines.append(f"{part} ({misses}): {cause}.")
        if places:
            lines.append(f"  Most often stopped at {places}.")
    if lines and len(histories) < count:
        lines.insert(
            0, f"In the {counted(len(histories), 'broadcast')} on this page; `tssemu explain` counts all."
        )
    return lines


def _delay_words(run: StoredRun, length: float | None) -> str:
    if length is None:
        return "none"
    if run.physical:
        return seconds(length)
    return (
        f"{round(length, 1):,g} {'slot' if length == 1 else 'slots'} ({seconds(length * run.slot_seconds)})"
    )


def _joules(energy: float) -> str:
    if 0 < energy < 0.9995:
        return f"{1000 * energy:.3g} mJ"
    return f"{energy:.3g} J" if energy < 999 else f"{energy:,.0f} J"
