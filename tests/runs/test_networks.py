"""A run folder keeps the network as it was read, and is opened from that."""

import json
import shutil
from pathlib import Path

import attrs
import numpy as np
import pytest

import emulator
from emulator import formats
from emulator.errors import InputError
from emulator.limits import Limits
from emulator.runs import networks
from emulator.runs.folder import checksum
from emulator.runs.stored import open_run

SAMPLES = sorted((Path(__file__).parents[1] / "formats/samples").iterdir())


def as_lists(value):
    if isinstance(value, dict):
        return [(key, as_lists(each)) for key, each in value.items()]
    return list(map(as_lists, value)) if isinstance(value, list | tuple) else value


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_field_comes_back_exactly_and_in_order(path):
    network = formats.read(path.name, path.read_bytes(), formats.FileOptions(), Limits())
    ((name, data),) = networks.to_files({"file": network}).items()
    key, back = networks.from_file(name, data)
    assert key == "file"
    assert as_lists(attrs.asdict(back, recurse=False)) == as_lists(attrs.asdict(network, recurse=False))


def test_an_array_comes_back():
    ((name, data),) = networks.to_files({"terrain": np.eye(3, dtype=np.float32)}).items()
    key, back = networks.from_file(name, data)
    assert key == "terrain" and back.dtype == np.float32 and (back == np.eye(3)).all()


@pytest.fixture
def sample(tssemu, root):
    return Path(shutil.copytree(root / "tests/samples/run-3", "run"))


def test_a_folder_opens_with_no_reader(tssemu, sample, monkeypatch):
    monkeypatch.delattr(formats, "read")
    assert list(open_run(sample).ids) == ["ash", "brook", "copse"]  # without the small component
    assert "covered by brook" in tssemu("logs", sample, "--node", "copse").stdout
    assert tssemu("explain", sample, "copse").exit_code == tssemu("view", sample).exit_code == 0


def test_a_new_folder_has_the_network_of_its_run(tssemu, sample, monkeypatch):
    scenario = emulator.load(sample / "scenario.yaml")
    for _ in range(2):  # what it keeps is the run's own, and does not stand in the way of replacing it
        emulator.run(scenario, out="new", force=True)
    monkeypatch.delattr(formats, "read")
    assert open_run(Path("new")).scenario.network.links == scenario.network.links


def test_a_network_that_is_missing_or_edited_is_refused(sample):
    kept, manifest = sample / "network/file.json", json.loads((sample / "run.json").read_bytes())
    kept.write_bytes(data := kept.read_bytes().replace(b"[0,1,", b"[0,9,"))
    with pytest.raises(InputError, match=r"file\.json: it has changed since the run"):
        open_run(sample)
    manifest["sha256"]["network/file.json"] = checksum(data)
    (sample / "run.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="this is no network"):
        open_run(sample)
    kept.unlink()
    with pytest.raises(InputError, match=r"file\.json: it is missing"):
        open_run(sample)
