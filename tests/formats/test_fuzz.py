"""Damaged files give a sound network or a clear error. FUZZ=20000 makes the run a long one."""

import gzip
import os
import random
import re
from pathlib import Path
from typing import get_args

import pytest

from emulator.errors import InputError
from emulator.formats.options import Format
from emulator.limits import ID_LENGTH, METRES, SECONDS

ROUNDS = int(os.environ.get("FUZZ", "250"))
HERE = Path(__file__).parent
FILES = sorted([*HERE.glob("samples/*"), *HERE.glob("inputs/*"), *HERE.glob("corrected/*[!x]")])
REFUSED = "net.dot", "net.gml", "tossim-gain.txt", "ns3-positions.mob", "neighbours.csv", "sorted-points.txt"
PIECES = [
    *"\n\n\t ,,;|\"'#%{}[]<>:-+.0\\/$&*()°²٣é\x85\u2028",
    *(
        "",
        "nan",
        "inf",
        "1e308",
        "-1e308",
        "1e-320",
        "9" * 30,
        "9" * 5000,
        "1,234",
        "1.234,5",
        "null",
        "true",
    ),
    *("x", "y", "z", "id", "lat", "lon", "source", "target", "pdr", "role", "(km)", "m", "N", "sep=;\n"),
    *("#3D\n", "[]", "{}", "&a", "*a", "<<: ", "\\ud800", "<data/>", "<default/>", "<key/>", "set X_", "50%"),
]
KEYS = {
    "format": get_args(Format),
    "encoding": ("cp1251", "utf-16", "utf-7", "idna", "hex", "\0", ""),
    "delimiter": ("comma", "semicolon", "tab", "space", "bar"),
    "decimal": ("point", "comma"),
    "header": (0, 1, 2, 99),
    "units": ("m", "km"),
    "directed": (True, False),
    "dimensions": (2, 3),
    "channel": (11, 0),
    "vpn": (True, False),
    "enter_late": (True, False),
    "edition": (1, 2),
}
ROLES = ("id", "x", "y", "z", "lat", "lon", "alt", "role", "source", "target", "ratio")
ROLES += ("name", "latlon", "lonlat", "time", "power", "gain", "height", "snr", "loss", "route")


def damaged(text, rng):
    parts = re.findall(r"[\w.]+|\W", text) if rng.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(rng.choice((0, 1, 1, 2, 3, 10))):
        i = rng.randrange(len(parts) + 1)
        new = rng.choice(
            ([rng.choice(PIECES)], [rng.choice(PIECES)], [], rng.sample(parts, min(len(parts), 1)))
        )
        parts[i : i + rng.choice((0, 1, 1, 1, 3, 1000))] = new
    data = "".join(parts).encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")
    data = bytearray(gzip.compress(data, mtime=0) if rng.random() < 0.05 else data)
    if data and rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def some_keys(rng):
    keys = {key: rng.choice(values) for key, values in KEYS.items() if rng.random() < 0.04}
    if rng.random() < 0.15:
        names = ("1", "2", "3", "4", "9", "none", "x", "weight", "")
        keys["columns"] = {role: rng.choice(names) for role in rng.sample(ROLES, rng.randint(1, 2))}
    return keys


def check(network):
    count = len(network.ids)
    assert 0 < count == len(set(network.ids))
    assert all(0 < len(node) <= ID_LENGTH and node.encode() for node in network.ids)
    assert all(note.isprintable() for note in network.notes)
    assert set(network.warnings) <= set(network.notes)
    for nodes in network.roles, network.names, network.radios, network.entries, network.aliases.values():
        assert set(nodes) <= set(network.ids)
    assert network.snrs.keys() <= set(network.links or ())
    assert network.links is not None or network.positions or network.tracks
    for (a, b), ratio in (network.links or {}).items():
        assert a != b and 0 <= a < count and 0 <= b < count and 0 < ratio <= 1
    points = list(network.positions or ())
    for track in network.tracks or ():
        times = [waypoint[0] for waypoint in track]
        assert times == sorted(times) and 0 <= times[0] <= times[-1] <= SECONDS
        points += [waypoint[1:] for waypoint in track]
    if points:
        assert len(network.positions or network.tracks) == count
        assert {len(point) for point in points} in ({1}, {2}, {3})
        assert all(abs(value) <= METRES for point in points for value in point)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_damaged_file_gives_a_network_or_an_input_error(read, path):
    text, rng = path.read_text("utf-8"), random.Random(path.name)
    accepted, rounds = 0, ROUNDS if path.parent.name == "samples" else ROUNDS // 4
    for _ in range(rounds):
        data, keys = damaged(text, rng), some_keys(rng)
        try:
            check(read(data, **keys))
            accepted += 1
        except InputError as error:
            assert error.cause.isprintable() and len(str(error)) < 2000, (data, keys)
        except Exception as error:
            error.add_note(f"on {data!r} with {keys}")
            raise
    assert accepted < rounds
    assert accepted or path.name in REFUSED
