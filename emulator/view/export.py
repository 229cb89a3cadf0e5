"""The work of `tssemu view`: from a stored run to a replay page or a still picture."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from emulator.explain.evidence import open_evidence
from emulator.runs.folder import REPLAY
from emulator.runs.stored import StoredRun
from emulator.view.output import PAGES, PICTURES, check_target, write
from emulator.view.page import page
from emulator.view.replay import choose_broadcasts, page_data
from emulator.view.still import still


class Exported(NamedTuple):
    """What was written, and what the user should know that it leaves out."""

    path: Path
    size: int  # bytes
    is_page: bool
    replaced: bool
    notes: list[str]


def export(
    run: StoredRun,
    out: Path | None = None,
    broadcast: int | None = None,
    *,
    force: bool = False,
    rerun: bool = True,
    announce: Callable[[str], None] = lambda _: None,
) -> Exported:
    """Write the page or the picture that the name `out` asks for; by default, a page in the run folder."""
    out = out or run.folder / REPLAY
    kind = check_target(out, force, "view", PAGES | PICTURES)
    indices = choose_broadcasts(run, broadcast) if kind == "html" else run.broadcasts(broadcast)[:1]
    in_time = sorted(indices, key=run.start)  # movement is cheapest to follow forwards
    with open_evidence(run, in_time, rerun=rerun, announce=announce) as evidence:
        if kind == "html":
            data = page_data(evidence, indices, chosen=broadcast is not None)
            content, notes = page(data), data["notes"]
        else:
            content, notes = still(evidence, kind), []
            if broadcast is None and len(run.broadcasts(None)) > 1:
                notes = ["It shows broadcast 0; --broadcast N draws another."]
    replaced = out.exists()
    write(out, content)
    return Exported(out, len(content), kind == "html", replaced, notes)
