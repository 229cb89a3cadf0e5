"""The hidden folder of a killed process is removed by the next one, and a live one is left alone."""

import subprocess
import sys

import pytest

from emulator.runs.drafts import draft_beside, replace_folder

WRITER = """
import sys, pathlib
from emulator.runs import drafts
out = pathlib.Path(sys.argv[1])
with drafts.draft_beside(out, "") as draft:
    draft.mkdir()
    if out.exists():  # stop between moving the old folder aside and renaming the new one
        rename = pathlib.Path.rename
        pathlib.Path.rename = lambda self, to: self == draft or rename(self, to)
        drafts.replace_folder(draft, out)
    print(flush=True)
    input()
"""


@pytest.fixture
def writer(tmp_path):
    """Start a process that is writing `out`."""
    processes = []

    def start():
        command = [sys.executable, "-c", WRITER, tmp_path / "out"]
        processes.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        assert processes[-1].stdout.readline()
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def names_after_writing(folder, name):
    with draft_beside(folder / name, "") as draft:
        draft.mkdir()
        replace_folder(draft, folder / name)
    return sorted(path.name[:8] for path in folder.iterdir())


def test_a_draft_is_removed_only_once_its_process_is_dead(tmp_path, writer):
    process = writer()
    assert names_after_writing(tmp_path, "a") == [".tssemu-", "a"]
    process.kill()
    process.wait()
    assert names_after_writing(tmp_path, "b") == ["a", "b"]


def test_a_folder_that_a_killed_process_was_replacing_comes_back(tmp_path, writer):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/result").write_text("old")
    process = writer()
    process.kill()
    process.wait()
    assert not (tmp_path / "out").exists()
    assert names_after_writing(tmp_path, "a") == ["a", "out"]
    assert (tmp_path / "out/result").read_text() == "old"


def test_a_folder_of_the_users_with_such_a_name_stays(tmp_path):
    (tmp_path / ".tssemu-notes").mkdir()
    assert names_after_writing(tmp_path, "a") == [".tssemu-", "a"]
