"""What makes two studies one, also when another version of the emulator stored the first."""

from typing import Any

from emulator.errors import InputError
from emulator.scenario.bundle import SCENARIO, bundle, unbundle
from emulator.study.job import Job, digest, engine_digest
from emulator.study.points import Study

Identity = dict[str, Any]
_COPIES = "differs from the copy in its points folder"


def identity(study: Study) -> Identity:
    """What a store records of its study."""
    jobs = [point.job for point in study.points]
    return {
        "keys": list(study.keys),
        "values": [list(point.labels) for point in study.points],
        "seed": study.seed,
        "inputs": [digest(data for name, data in each.files.items() if name != SCENARIO) for each in jobs],
        "code": [each.code for each in jobs],
        "scenarios": [each.files[SCENARIO].decode() for each in jobs],
        "engine": engine_digest(),
    }


def difference(stored: Identity, study: Study) -> str | None:
    """How a study differs from the stored one, if it does. Another engine counts only by its results."""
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
        if old != new and (stored["engine"] == now["engine"] or _rewritten(old, point.job) != new):
            return f"a setting of point {point.number} {_COPIES}"
    return "the source of an imported protocol has changed since" if stored["code"] != now["code"] else None


def _rewritten(text: str, job: Job) -> str | None:
    """A stored scenario as this version writes it, with the defaults of any keys added since.

    The store may be someone else's, so its protocol is imported only if the user's scenario names it too.
    """
    files = {**job.files, SCENARIO: text.encode()}
    try:
        theirs, ours = (unbundle(each, trusted=False).protocol for each in (files, job.files))
        if (theirs.name, theirs.file) != (ours.name, ours.file):
            return None
        return bundle(unbundle(files, trusted=True))[SCENARIO].decode()
    except InputError:
        return None
