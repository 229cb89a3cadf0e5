import sys
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

from emulator.text import printable

ODD = "a\uffff\ufffe\x0b"


def test_every_character_that_xml_forbids_is_escaped():
    text = printable("".join(map(chr, range(sys.maxunicode + 1))))
    assert ElementTree.fromstring(f"<a>{escape(text)}</a>".encode()).text == text


@pytest.mark.parametrize("command", ["topology", "view", pytest.param("sweep", marks=pytest.mark.slow)])
def test_a_name_that_xml_forbids_leaves_every_svg_valid(tssemu, tmp_path, command):
    name = '"a\\uffff\\ufffe\\v"'
    sweep = f"sweep: {{runs: 1, vary: {{broadcasts.0.source: [{name}, b]}}}}\n" if command == "sweep" else ""
    (tmp_path / "s.yaml").write_text(
        f"topology: {{links: [[{name}, b]]}}\nbroadcasts: [{{source: b}}]\n{sweep}"
    )
    if command == "view":
        tssemu("run", "s.yaml", "--out", "run")
    out = "out" if sweep else "out/map.svg"
    assert tssemu(command, "run" if command == "view" else "s.yaml", "--out", out).exit_code == 0
    pictures = list((tmp_path / "out").rglob("*.svg"))
    assert pictures and all(ElementTree.parse(each) for each in pictures)
    assert all(printable(ODD) in each.read_text() for each in pictures)
