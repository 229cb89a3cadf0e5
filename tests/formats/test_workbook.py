import io
import random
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
