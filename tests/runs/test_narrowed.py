from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.runs.events import Query

KEYS = {
    "topology": {"links": [["a", "b"], ["b", "c"]]},
    "protocol": "flooding",
    "broadcasts": [{"at": n} for n in range(12)],
    "faults": [{"at": 0.5, "crash": "c"}],
}


@given(st.sets(st.integers(0, 120), min_size=1))
def test_the_search_of_the_bytes_finds_just_the_broadcasts_that_are_wanted(wanted):
    pattern = Query(broadcasts=wanted).pattern()
    assert {n for n in range(1300) if pattern.search(b'"broadcast":%d,"event":"x"}\n' % n)} == wanted


@pytest.mark.parametrize("command", [["view", "--out", "page.html"], ["explain", "c"]])
def test_a_long_log_that_is_narrowed_first_gives_the_same_answer(tssemu, monkeypatch, command):
    def answer():
        said = tssemu(command[0], "run", *command[1:], "--broadcast", 1).stdout
        return Path("page.html").read_text() if command[0] == "view" else said

    emulator.run(emulator.load(KEYS), log="frames", out="run")
    whole = answer()
    monkeypatch.setattr("emulator.explain.evidence._LONG_LOG", 0)
    assert answer() == whole and "was down" in whole


def test_damage_in_a_narrowed_log_is_reported_at_its_line_in_the_users_file(tssemu, monkeypatch):
    emulator.run(emulator.load(KEYS), log="decisions", out="run")
    lines = Path("run/events.jsonl").read_text().splitlines(keepends=True)
    number = next(n for n, line in enumerate(lines) if '"broadcast":11,' in line)
    lines[number] = lines[number].replace('"node":"a"', '"node":"z"')
    Path("run/events.jsonl").write_text("".join(lines))
    monkeypatch.setattr(
        "emulator.runs.stored._check_log", lambda *_: None
    )  # folders of format 2 have no checksum
    monkeypatch.setattr("emulator.explain.evidence._LONG_LOG", 0)
    assert f"run/events.jsonl:{number + 1}: it is damaged" in tssemu("view", "run", "--broadcast", 11).stderr
