"""The page that `tssemu plan` writes."""

from collections.abc import Mapping, Sequence

from emulator.view.report import bullets, code, figure, note, paragraph, report, section, table

Table = Sequence[Sequence[str]]  # the header and then the rows, or nothing

_STEPS = (
    "Take the steps in this order. A row's figures are for one message, after that step and all above it. "
    "Its gain is its own, in percentage points of coverage, with a 95% interval."
)
_SITES = (
    "Each site alone, the best first. Links are the present nodes that would hear it. The last column names "
    "the node whose failure it softens most, and the share of the pairs of other nodes that then lose their "
    "path, without the site and with it."
)
_FAILURES = (
    "One node is down from time 0, with the present roles. What the others lose leaves out that node and its "
    "own messages, and what all lose includes them. These may be fewer or shorter runs than those above, so "
    "compare their coverage with the first row."
)


def plan_report(
    *,
    title: str,
    subject: str,
    verdict: Sequence[str],
    roles: Sequence[str],
    blocks: tuple[str, str] | None,
    tables: Mapping[str, Table],
    pictures: Mapping[str, bytes],
    method: Sequence[str],
    exported: bool,
) -> bytes:
    """Lay out a plan. `blocks` are its changes as YAML, to paste under `topology` and at a file's end."""
    shown = {name: table(rows[0], rows[1:]) for name, rows in tables.items() if rows}
    parts = [paragraph(subject), section("Verdict", *map(paragraph, verdict))]
    if blocks:
        caption = "The share of others' messages that each node hears, before and after the changes."
        parts += [
            section("Steps", shown["steps"], note(_STEPS), *[bullets(roles)] * bool(roles)),
            section("Before and after", figure(pictures["before-after"], caption), shown["figures"]),
            section(
                "Changes to paste",
                paragraph(
                    "planned.yaml, beside this page, has them already. For your own scenario, paste this "
                    "under its line “topology:”, with the indentation, in place of any such keys there:"
                ),
                code(blocks[0]),
                paragraph("Or paste this at the end of the file, however its topology is written:"),
                code(blocks[1]),
            ),
        ]
    else:
        parts.append(section("As it stands", shown["figures"]))
    if "sites" in shown:
        parts.append(section("New sites", shown["sites"], note(_SITES)))
    if "failures" in shown:
        caption = "Up to three nodes are ringed: those whose failure clearly costs the others most."
        parts.append(
            section(
                "Worst failures", shown["failures"], note(_FAILURES), figure(pictures["failures"], caption)
            )
        )
    beside = "Beside this page are its maps and tables"
    beside += ", and plan.geojson and plan.kml, which open over a street map." if exported else "."
    parts += [
        section(
            "Weak nodes",
            figure(pictures["hears"], "As it stands: the share of others' messages that each node hears."),
            figure(
                pictures["heard"],
                "As it stands: the share of the others that a node's messages reach. A white one sent none.",
            ),
            shown["nodes"],
        ),
        section("How this was measured", *map(paragraph, method), note(beside)),
    ]
    return report(title, *parts, command="plan")
