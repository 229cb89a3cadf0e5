"""A folder of format 1 must open with the network that it ran on, right or wrong."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# Written by the release that made such folders, for each sample that it accepted.
THEN = json.loads((HERE / "edition_1.json").read_bytes())


@pytest.mark.parametrize("name", THEN)
def test_a_file_is_read_as_it_was(read, name):
    network = read(HERE / name, edition=1)
    links = network.links and list(network.links.items())
    parts = [list(network.ids), network.positions, links, network.tracks, dict(network.roles)]
    digest = hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]
    assert f"{network.format} {len(network.ids)} {digest}" == THEN[name]
    assert not (network.names or network.role_words or network.radios or network.snrs)


def test_a_warning_says_whether_it_would_now_be_read_otherwise(read, inputs):
    assert read(inputs / "router-late.csv", edition=1).warnings == ()
    assert "another network, of 5 nodes" in read(inputs / "meshviewer-vpn.json", edition=1).warnings[0]
    assert (
        "now refused: this seems to be a contact" in read(inputs / "contact-trace.dat", edition=1).warnings[0]
    )


@pytest.mark.parametrize(("name", "node"), [("contact-trace", "3"), ("meshviewer-vpn", "elm")])
def test_a_run_folder_opens_though_its_input_is_now_refused_or_differs(tssemu, root, name, node):
    shutil.copytree(root / "tests/samples/run-1-misread" / name, "run")
    for command in ("explain", "run", node), ("logs", "run"), ("view", "run"):
        assert tssemu(*command).exit_code == 0, command
