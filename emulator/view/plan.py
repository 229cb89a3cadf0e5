"""The page that `tssemu plan` writes."""

from collections.abc import Mapping, Sequence

from emulator.view.report import bullets, code, figure, note, paragraph, report, section, table

Table = Sequence[Sequence[str]]  # the header, and then the rows


def plan_report(
    *,
    title: str,
    verdict: Sequence[str],
    changes: Sequence[str],
    block: str,
    tables: Mapping[str, Table],
    pictures: Mapping[str, bytes],
    method: Sequence[str],
) -> bytes:
    """Lay out a plan. `block` is the YAML to paste."""
    shown = {name: table(rows[0], rows[1:]) for name, rows in tables.items()}
    parts = [section("Verdict", *map(paragraph, verdict), shown["figures"])]
    if changes:
        parts.append(
            section(
                "New roles",
                bullets(changes),
                figure(pictures["roles"], "The planned roles. The ringed nodes change."),
                paragraph("planned.yaml has them. Or paste this under the scenario's topology:"),
                code(block),
            )
        )
    parts.append(
        section(
            "Weak nodes",
            figure(pictures["hears"], "As it stands: the share of others' messages that each node hears."),
            figure(
                pictures["heard"],
                "As it stands: the share of the others that a node's messages reach. A white one sent none.",
            ),
            shown["nodes"],
        )
    )
    if "failures" in shown:
        parts.append(
            section(
                "Worst failures",
                shown["failures"],
                note(
                    "One node is down from time 0, with the present roles. Coverage is a share of all nodes, "
                    "so the loss includes that node and its own messages; the last column leaves both out. "
                    "These may be fewer or shorter runs than those above, so compare them with the first row."
                ),
                figure(pictures["failures"], "The three nodes whose failure costs most are ringed."),
            )
        )
    parts.append(section("How this was measured", *map(paragraph, method)))
    return report(title, *parts, command="plan")
