"""The page that `tssemu compare` writes."""

from collections.abc import Collection, Sequence

from emulator.view.report import bullets, code, figure, note, paragraph, report, section, table

_LEGEND = "Means for one message, with 95% intervals. Control is the share of the airtime that is not data."


def comparison_report(
    *,
    network: str,
    verdict: Sequence[str],
    notes: Sequence[str],
    settings: Sequence[str],
    rows: Sequence[Sequence[str]],
    short: Collection[int],
    left_out: Sequence[str],
    method: Sequence[str],
    plots: tuple[bytes, bytes],
    network_map: bytes,
) -> bytes:
    """Lay out a comparison.

    `rows` begin with their headings and end in a setting. `short` indexes those under the target.
    """
    captions = (
        "Airtime against delay. Lower left is better, and a hollow point falls short of the target.",
        "Coverage against airtime. Upper left is better, and the dotted line is the target.",
    )
    parts = [
        paragraph(f"{network}."),
        section("Verdict", *map(paragraph, verdict), *(note(f"Note: {text}") for text in notes)),
    ]
    if settings:
        parts += [
            section(
                "Settings to paste",
                paragraph("Put one of these in your scenario, in place of its protocol."),
                *map(code, settings),
            ),
            section("Airtime and delay", figure(plots[0], captions[0])),
            section(
                "Every scheme, at its best setting",
                table(rows[0][:-1], [row[:-1] for row in rows[1:]], short),
                note(_LEGEND),
            ),
            section(
                "Every scheme's setting",
                table(["scheme", "setting"], [(row[0], row[-1]) for row in rows[1:]], short),
            ),
            section("Coverage", figure(plots[1], captions[1])),
        ]
    if left_out:
        parts.append(section("Left out", bullets(left_out)))
    parts += [
        section("The network", figure(network_map, "The nodes and links at time 0.")),
        section(
            "Method",
            *map(paragraph, method),
            note("Beside this page are its plots, schemes.csv, and tuning.csv with every setting tried."),
        ),
    ]
    return report("Which scheme suits this network", *parts, command="compare")
