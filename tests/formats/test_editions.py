"""A folder of format 1 or 2 must open with the network that it ran on, right or wrong."""

import hashlib
import io
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from emulator.runs.stored import open_run
from emulator.scenario.build import build_world

HERE = Path(__file__).parent
# Each was written by the release that made such folders, for every file here that it accepted.
THEN = {edition: json.loads((HERE / f"edition_{edition}.json").read_bytes()) for edition in (1, 2)}
CORRECTED = {
    "at-range.csc", "edges-loss.json", "hash-in-names.csv", "hash-in-names.xlsx", "hash-in-remark.xlsx",
    "logistic.csc", "losses.csv", "neighborinfo-0dB.json", "one-way.json", "packet-reports.json",
    "packets.json", "sim-nested-links.json", "sorted-points.txt", "traceroutes.csv",
    "uncalculated-formulas.xlsx", "unsorted-ids.txt", "zha-devices.json",
}  # fmt: skip


def fingerprint(network, edition):
    links = network.links and list(network.links.items())
    parts = [list(network.ids), network.positions, links, network.tracks, dict(network.roles)]
    if edition == 2:
        parts += [list(network.snrs.items()), network.names, network.radios, network.range]
    return (
        f"{network.format} {len(network.ids)} {hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]}"
    )


@pytest.mark.parametrize(("edition", "name"), [(edition, name) for edition in THEN for name in THEN[edition]])
def test_a_file_is_read_as_it_was(read, edition, name):
    network = read(HERE / name, edition=edition)
    assert fingerprint(network, edition) == THEN[edition][name]
    if edition == 1:
        assert not (network.names or network.role_words or network.radios or network.snrs)
    else:
        assert ("as for a folder of format 2" in "".join(network.warnings)) == (Path(name).name in CORRECTED)


@pytest.mark.parametrize("name", [name for name in THEN[2] if Path(name).name not in CORRECTED])
def test_a_file_that_was_read_rightly_still_is(read, name):
    assert fingerprint(read(HERE / name), 2) == THEN[2][name]


def test_a_warning_says_whether_it_would_now_be_read_otherwise(read, inputs):
    assert read(inputs / "router-late.csv", edition=1).warnings == ()
    assert "another network, of 5 nodes" in read(inputs / "meshviewer-vpn.json", edition=1).warnings[0]
    assert (
        "now refused: this seems to be a contact" in read(inputs / "contact-trace.dat", edition=1).warnings[0]
    )


def test_the_sheet_that_held_the_network_is_found_again(read):
    book = openpyxl.Workbook()
    book.active.append(["Made in spring"])
    for row in ["source", "target"], ["gate", "Pole # 1"]:
        (book["Links"] if "Links" in book else book.create_sheet("Links")).append(row)
    book.save(data := io.BytesIO())
    assert read(data.getvalue(), edition=2).ids == ("gate", "Pole")


@pytest.mark.parametrize(
    ("name", "node", "links"),
    [
        ("run-1-misread/contact-trace", "3", None),
        ("run-1-misread/meshviewer-vpn", "elm", None),
        ("run-2-misread/traceroutes", "168496130", 2),
        ("run-2-misread/uncalculated-formulas", "p2", 2),
        ("run-2-misread/weak-snr", "dell", 1),
    ],
)
def test_a_run_folder_opens_though_its_input_is_now_refused_or_differs(tssemu, root, name, node, links):
    shutil.copytree(root / "tests/samples" / name, "run")
    for command in ("explain", "run", node), ("logs", "run"), ("view", "run"):
        assert tssemu(*command).exit_code == 0, command
    if links:
        assert sum(map(len, build_world(open_run(Path("run")).scenario).neighbours(0))) == 2 * links
