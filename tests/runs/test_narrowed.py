from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.runs.events import Query, read, read_slots

KEYS = {
    "topology": {"links": [["a", "b"], ["b", "c"]]},
    "protocol": "flooding",
    "radio": {"model": "lora"},
    "broadcasts": [{"at": 0.7 * n, "source": "ab"[n % 2]} for n in range(12)],  # their frames overlap
    "faults": [{"at": 0.5, "crash": "c"}],
}


@given(st.sets(st.integers(0, 120), min_size=1))
def test_the_search_of_the_bytes_finds_just_the_broadcasts_that_are_wanted(wanted):
    pattern = Query(broadcasts=wanted).pattern()
    assert {n for n in range(1300) if pattern.search(b'"broadcast":%d,"event":"x"}\n' % n)} == wanted


def test_reading_some_slots_gives_what_reading_all_and_choosing_does(tmp_path, monkeypatch):
    emulator.run(emulator.load(KEYS), log="frames", out=tmp_path / "run")
    log, ranks = tmp_path / "run/events.jsonl", {"a": 0, "b": 1, "c": 2}
    events = list(read(log, ranks, Query()))
    slots = st.sampled_from(sorted({each["slot"] + shift for each in events for shift in (-1, 0, 1)}))
    monkeypatch.setattr("emulator.runs.events.BLOCK", 300)

    @given(st.lists(st.tuples(slots, slots).map(sorted)).map(sorted))
    def agrees(stretches):
        chosen = [each for each in events if any(first <= each["slot"] <= last for first, last in stretches)]
        assert list(read_slots(log, ranks, Query(), stretches)) == chosen

    agrees()


@pytest.mark.parametrize("command", [["view", "--out", "page.html"], ["explain", "c"]])
def test_a_long_log_that_is_narrowed_first_gives_the_same_answer(tssemu, monkeypatch, command):
    def answer():
        said = tssemu(command[0], "run", *command[1:], "--broadcast", 1).stdout
        return Path("page.html").read_text() if command[0] == "view" else said

    emulator.run(emulator.load(KEYS), log="frames", out="run")
    whole = answer()
    monkeypatch.setattr("emulator.explain.evidence._LONG_LOG", 0)
    monkeypatch.setattr("emulator.view.excerpt._PARSED_ONCE", 0)
    assert answer() == whole and "was down" in whole


def test_damage_in_a_narrowed_log_is_reported_at_its_line_in_the_users_file(tssemu, monkeypatch):
    emulator.run(emulator.load(KEYS), log="decisions", out="run")
    lines = Path("run/events.jsonl").read_text().splitlines(keepends=True)
    number = next(n for n, line in enumerate(lines) if '"broadcast":11,' in line)
    lines[number] = lines[number].replace('"node":"b"', '"node":"z"')
    Path("run/events.jsonl").write_text("".join(lines))
    monkeypatch.setattr(
        "emulator.runs.stored._check_log", lambda *_: None
    )  # folders of format 2 have no checksum
    monkeypatch.setattr("emulator.explain.evidence._LONG_LOG", 0)
    assert f"run/events.jsonl:{number + 1}: it is damaged" in tssemu("view", "run", "--broadcast", 11).stderr
