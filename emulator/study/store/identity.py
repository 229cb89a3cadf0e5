"""Whether a study is the same as a stored one, which another version of the emulator may have stored."""

from pathlib import Path
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats.tree import parse
from emulator.scenario.bundle import SCENARIO, bundle, in_edition, unbundle
from emulator.scenario.load import from_origin
from emulator.scenario.model import Origin
from emulator.study.job import Job, digest, engine_digest
from emulator.study.points import Study

Identity = dict[str, Any]
_COPIES = "differs from the copy in its points folder"


def identity(study: Study) -> Identity:
    """What a store records of its study."""
    jobs = [point.job for point in study.points]
    return {
        "keys": list(study.keys),
        "values": [list(point.values) for point in study.points],
        "seed": study.seed,
        "inputs": [digest(data for name, data in each.files.items() if name != SCENARIO) for each in jobs],
        "code": [each.code for each in jobs],
        "scenarios": [each.files[SCENARIO].decode() for each in jobs],
        "engine": engine_digest(),
    }


def difference(stored: Identity, study: Study, edition: int | None) -> str | None:
    """How a study differs from the stored one, if it does. Another version alone is no difference."""
    now = identity(study)
    changes = {
        "keys": f"that one varies {', '.join(stored['keys']) or 'nothing'}",
        "values": "that one tries other values, or the same in another order",
        "seed": f"that one has seed {stored['seed']}",
        "inputs": f"a data file or protocol file {_COPIES}",
    }
    if part := next((part for part in changes if stored[part] != now[part]), None):
        return changes[part]
    for old, new, point in zip(stored["scenarios"], now["scenarios"], study.points, strict=True):
        if old != new and (stored["engine"] == now["engine"] or _rewritten(old, point.job, edition) != new):
            return f"a setting of point {point.number} {_COPIES}"
    return (
        "the protocol's imported source, or its program, has changed since"
        if stored["code"] != now["code"]
        else None
    )


def _rewritten(text: str, job: Job, edition: int | None) -> str | None:
    """A stored scenario as this version writes it, with the defaults of any keys added since.

    The store may be someone else's, so its protocol is imported only if the user's scenario names it too.
    """
    try:
        tree = in_edition(parse(text, SCENARIO), edition)
        stored = Origin(
            tree=tree, folder=Path(), files=job.files, sealed=True, trusted=False, may_be_empty=True
        )
        theirs, ours = from_origin(stored).protocol, unbundle(job.files, trusted=False).protocol
        if (theirs.name, theirs.file) != (ours.name, ours.file):
            return None
        return bundle(from_origin(attrs.evolve(stored, trusted=True)))[SCENARIO].decode()
    except InputError:
        return None
