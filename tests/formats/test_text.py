import codecs
import contextlib
import gzip
from typing import get_args

import attrs
import pytest

from emulator.errors import InputError
from emulator.formats.options import Format
from emulator.formats.text import decode, numbered

SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "crlf twice converted": lambda text: text.replace("\n", "\r\r\n").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "bare utf-16-le": lambda text: text.encode("utf-16-le"),
    "bare utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "bare utf-32-le": lambda text: text.encode("utf-32-le"),
    "bare utf-32-be": lambda text: text.encode("utf-32-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzipped utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "fenced": lambda text: f"```text\n{text}```\n".encode(),
}


@pytest.fixture(scope="module")
def readable(read, samples, inputs):
    """Every sample and input that holds a network."""
    paths = list(samples.iterdir())
    for path in inputs.iterdir():
        with contextlib.suppress(InputError):
            paths += [path] if read(path) else []
    assert len(paths) == 42
    return paths + [inputs.with_name("corrected") / name for name in ("otns.yaml", "traceroutes.csv")]


@pytest.mark.parametrize("save", SAVES)
def test_every_format_reads_the_same_however_it_was_saved(read, readable, save):
    for path in readable:
        try:
            data = SAVES[save](path.read_text("utf-8"))
        except UnicodeEncodeError:  # Windows-1252 has no box lines
            continue
        saved = read(data)
        assert attrs.evolve(saved, notes=()) == attrs.evolve(read(path), notes=()), path.name


def test_the_format_key_accepts_what_was_detected(read, readable):
    found = {read(path).format: path for path in readable}
    assert found.keys() == set(get_args(Format))
    for format, path in found.items():
        assert read(path, format=format) == read(path)


def test_a_stray_byte_does_not_garble_the_rest():
    assert decode("f", "Zoë, ".encode() + "café".encode("cp1252")) == "Zoë, café"


def test_a_guessed_code_page_is_noted_and_an_unlikely_one_refused(read, refusal):
    assert "topology.encoding" in read("id,x\nZoë,1\n".encode("cp1252")).notes[0]
    russian = "id,x\nМост,1\n".encode("cp1251")
    assert "topology.encoding" in refusal(russian)
    assert read(russian, encoding="cp1251").ids == ("Мост",)


def test_a_comment_in_any_code_page_is_harmless(read):
    assert read("# 表、\n0: {x: 1, y: 2}\n".encode("cp932")).ids == ("0",)


def test_xml_may_declare_its_encoding(read):
    xml = '<?xml version="1.0" encoding="koi8-r"?><graphml><graph><node id="Мост"/></graph></graphml>'
    assert read(xml.encode("koi8-r")).ids == read(xml.encode("utf-16")).ids == ("Мост",)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"PK\x03\x04....", None, "save the sheet as CSV"),
        (b"a\nb\x00c", None, "f:2: the file is binary"),
        (b"\x89PNG\r\n\x1a\n\x00", None, "binary"),
        ("abc".encode("utf-16")[:-1], None, "not UTF-16-LE"),
        (b"\xff", "utf-8", "not utf-8"),
        (b"a", "klingon", "not a known encoding"),
        (b"a", "zlib", "not a known encoding"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode("f", data, encoding)


def test_damaged_and_swollen_gzip_is_refused(refusal):
    packed = gzip.compress(b"a b\n" * 300_000)
    assert "damaged" in refusal(packed[:-20])
    assert "limits.unpacked_mb" in refusal(packed, limits={"unpacked_mb": 1})


def test_lines_keep_their_numbers_across_pieces():
    lines = [str(i) * (i % 3) for i in range(40_000)] + ["end"]
    assert list(numbered("\n".join(lines) + "\n")) == list(enumerate(lines, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("# to do\n", "no rows"),
        ("id,x,y\n", "no rows"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "git lfs pull"),
        ("topology:\n  count: 5\n", "needs both x and y"),
        ("<!DOCTYPE html>\n<html></html>", "not GraphML"),
    ],
)
def test_a_file_with_no_network_says_what_it_is(refusal, text, message):
    assert message in refusal(text)


def test_a_key_that_would_do_nothing_is_refused(refusal, samples):
    assert refusal(samples / "walk.tcl", units="km").startswith("topology.units: it has no meaning")
    assert refusal(samples / "motes.csv", directed=True).startswith("topology.directed")
    assert refusal(samples / "motes.csv", columns={"w": "2"}).startswith("topology.columns")


def test_every_format_keeps_to_the_limits(read, refusal, readable):
    for path in readable:
        network = read(path)
        left_out = "nofix" in path.name or "half-fix" in path.name  # their rows count too
        assert read(path, limits={"nodes": len(network.ids) + left_out}) == network
        assert "limits.nodes" in refusal(path, limits={"nodes": len(network.ids) - 1})
        if len(network.links or ()) > 2:
            assert "limits.links" in refusal(path, limits={"links": 1})
