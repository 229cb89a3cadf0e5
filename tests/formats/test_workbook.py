import io
import random
import re
import zipfile

import openpyxl
import pytest

from emulator.errors import InputError
from emulator.formats import workbook

NODES = [["Survey"], [], [None, "id", "x", "y"], [None, 7, 0, 1.234], [None, "a, b", 1200.0, 2]]
LINKS = [["source", "target", "PDR (%)"], [1, 2, 0.9]]


def book(**sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if rows is LINKS:
            sheet["C2"].number_format = "0%"
    made.save(data := io.BytesIO())
    return data.getvalue()


def changed(data, name, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part.endswith(name) else old.read(part))
    return out.getvalue()


def test_the_sheet_with_a_network_is_read_like_a_table(read, refusal):
    network = read(book(About=[["Made in spring"], ["by the club"]], Nodes=NODES))
    assert (network.ids, network.positions) == (("7", "a, b"), [[0, 1.234], [1200, 2]])
    assert "f, sheet 'Nodes':6: y is 'two'" in refusal(book(Nodes=[*NODES, [None, "c", 1, "two"]]))


def test_of_two_networks_the_user_names_one(read, refusal):
    data = book(Nodes=NODES, Links=LINKS)
    assert "topology.sheet" in refusal(data)
    assert read(data, sheet="links").links == read(data, sheet="3").links == {(0, 1): 0.9, (1, 0): 0.9}
    assert "it has 'Sheet', 'Nodes', 'Links'" in refusal(data, sheet="Map")


def test_a_workbook_keeps_to_the_limits(refusal, monkeypatch):
    data = book(Nodes=NODES)
    swollen = changed(data, "sheet2.xml", lambda xml: xml + b" " * 1_100_000)
    assert "limits.unpacked_mb" in refusal(swollen, limits={"unpacked_mb": 1})
    entity = changed(data, "sheet2.xml", lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    assert "declares an XML entity" in refusal(entity)
    monkeypatch.setattr(workbook, "CELLS", 50)
    assert "limit of 50 cells" in refusal(
        changed(data, "sheet2.xml", lambda xml: xml.replace(b'5"', b'99999"'))
    )


def test_another_zip_archive_is_refused(refusal):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("nodes.csv", "id,x\na,1\n")
    assert "unpack the archive" in refusal(data.getvalue())


def test_a_damaged_workbook_gives_a_network_or_an_input_error(read):
    data, rng, outcomes = book(Nodes=NODES), random.Random(1), set()

    def damaged(content):
        at = rng.randrange(len(content))
        return content[:at] + rng.choice([b"", b"9", b"<", b'"', b"-1"]) + content[at + rng.randrange(3) :]

    for part in ["sheet2.xml", "workbook.xml", "sharedStrings.xml", None] * 15:
        try:
            outcomes.add(bool(read(changed(data, part, damaged) if part else damaged(data)).ids))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("keys", [{"sheet": "1"}, {"vpn": True}, {"enter_late": True}])
def test_a_key_for_another_kind_of_file_is_refused(refusal, keys):
    assert refusal("id,x\na,1\n", **keys).startswith(f"topology.{next(iter(keys))}")


def test_no_character_in_a_cell_is_special(read):
    names = ["#1", "// two", "% three", 'a "quote', "x # y", "a;b|c"]
    rows = [["#", "name", "x", "y"], *([i, name, i, 0] for i, name in enumerate(names)), ["# spares"]]
    assert read(book(Nodes=rows)).ids == tuple(names)
    assert read(book(Nodes=[row[1:] for row in rows])).ids == tuple(names)


def test_a_sheet_may_hold_a_matrix_a_trace_or_pasted_text(read, inputs):
    assert (
        read(book(M=[[None, "a", "b", "c"], ["a", 0, 1, 0], ["b", 1, 0, 1], ["c", 0, 1, 0]])).format
        == "matrix"
    )
    trace = [["datetime", "src", "dst", "channel", "pdr"], ["t0", 1, 2, 11, 0.5], ["t1", 1, 2, 11, 1]]
    assert read(book(K=trace)).links == {(0, 1): 0.75}
    assert read(book(T=[["id;x"], ["a;1"]]), delimiter="semicolon").ids == ("a",)
    dump = inputs / "meshtastic-nodes.txt"
    assert read(book(T=[[line] for line in dump.read_text("utf-8").splitlines()])).ids == read(dump).ids


def test_a_formula_with_no_result_is_refused_only_if_it_is_needed(read, refusal):
    for row in ["b", "=B2+10", 0], ["=A2&2", 10, 0], ["b", 10, 0, '=IF(B3,"mute","")']:
        assert "never calculated" in refusal(book(N=[["id", "x", "y", "role"], ["a", 0, 0], row]))
    spare = [["id", "x", "y", "cost"], ["a", 0, 0, "=2*3"], ["b", 9, 0, "=2*4"], ["Total", "=SUM(B2:B3)"]]
    assert read(book(N=spare)).ids == ("a", "b")


def test_a_formula_counts_by_its_saved_result(read):
    data = book(N=[["id", "x", "y"], ["a", "=1-1", "=2*3"]])

    def calculated(xml):
        return re.sub(rb"<v ?/>|<v></v>", b"<v>6</v>", re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml, count=1))

    assert read(changed(data, "sheet2.xml", calculated)).positions == [[0, 6]]
