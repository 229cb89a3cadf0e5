"""The `network/` part of a run folder: what was read from the user's files, as the run saw it.

The folder is opened from this, so a later correction of a reader changes nothing in it. A `Network` is kept
as JSON with a key for each of its fields, and an array, such as the losses over terrain, as NumPy's `.npy`.
"""

import io
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import attrs
import numpy as np
import orjson

from emulator.formats import Network
from emulator.scenario.model import Kept

FOLDER = "network"
# The fields whose keys are (sender, receiver). Each entry is stored as [sender, receiver, value].
_BY_PAIR = "links", "snrs"


def to_files(kept: Mapping[str, Kept]) -> dict[str, bytes]:
    """The files for `Origin.kept`, by their paths in the run folder."""
    files = {}
    for name, value in kept.items():
        if isinstance(value, Network):
            files[f"{FOLDER}/{name}.json"] = _to_json(value)
        else:
            np.save(buffer := io.BytesIO(), value, allow_pickle=False)
            files[f"{FOLDER}/{name}.npy"] = buffer.getvalue()
    return files


def from_file(path: str, data: bytes) -> tuple[str, Kept]:
    """The name and value that one of those files holds. Raises `ValueError` if it is malformed."""
    name = PurePosixPath(path).stem
    try:
        return name, _from_json(data) if path.endswith(".json") else np.load(io.BytesIO(data))
    except (TypeError, AttributeError, EOFError, MemoryError) as error:
        raise ValueError(error) from None


def _to_json(network: Network) -> bytes:
    fields = attrs.asdict(network, recurse=False)
    for name in _BY_PAIR:
        if fields[name] is not None:
            fields[name] = [(*pair, value) for pair, value in fields[name].items()]
    for name in "notes", "warnings":  # they may quote a file's name that is not valid Unicode
        fields[name] = [text.encode(errors="backslashreplace").decode() for text in fields[name]]
    return orjson.dumps(fields, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)


def _from_json(data: bytes) -> Network:
    """A field that was added after the folder was written takes its default."""
    fields: dict[str, Any] = orjson.loads(data)
    for name in _BY_PAIR:
        if fields.get(name) is not None:
            fields[name] = {(a, b): float(value) for a, b, value in fields[name]}
    network = Network(**fields)
    ranks = set(range(len(network.ids)))
    if (
        not all(isinstance(node, str) for node in (*network.ids, *network.names.values()))
        or any(each is not None and len(each) != len(ranks) for each in (network.positions, network.tracks))
        or not all(ranks.issuperset(pair) for name in _BY_PAIR for pair in fields.get(name) or ())
    ):
        raise ValueError("its parts disagree on the nodes")
    return network
