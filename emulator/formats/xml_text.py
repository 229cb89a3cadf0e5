"""XML as a stream of elements with line numbers. Every entity is refused, and nothing is ever fetched."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple
from xml.parsers import expat

from emulator.formats.reading import Reading
from emulator.limits import NESTING

_PIECE = 1 << 16
HELD = 1_000_000  # elements within one that is wanted whole, such as a placemark
_PROLOGUE = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\])?\s*>)*+<(?:[\w.-]+:)?([\w.-]+)", re.S
)


class Element(NamedTuple):
    """An element, with its tag free of any namespace."""

    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"]
    pieces: list[str]

    @property
    def text(self) -> str:
        """Its own text, trimmed."""
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> Iterator["Element"]:
        """The elements within it, at any depth, that have this tag."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.all(tag)

    def field(self, tag: str) -> str:
        """The text of its first child with this tag, or nothing."""
        return next((child.text for child in self.children if child.tag == tag), "")


def root_tag(text: str) -> str:
    """The tag of a document's outermost element, or nothing."""
    found = _PROLOGUE.match(text[:100_000])
    return found[1] if found else ""


def elements(
    reading: Reading, text: str, whole: Collection[str], bare: Collection[str] = ()
) -> Iterator[Element]:
    """The elements with a tag in `whole`, and without their contents those in `bare`. No other is held."""
    parser, body = expat.ParserCreate(), text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    found: list[Element] = []
    held: list[Element] = []  # the open elements, from the outermost that is wanted whole
    depth = count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        element = Element(name.rpartition(":")[2], parser.CurrentLineNumber + blank_lines, attributes, [], [])
        if (depth := depth + 1) > NESTING:
            raise reading.error(element.line, f"the XML is nested deeper than the limit of {NESTING} levels")
        if (count := count + 1 if held else 0) > HELD:
            raise reading.error(held[0].line, f"the element holds more than the limit of {HELD:,} others")
        if held:
            held[-1].children.append(element)
        if held or element.tag in whole:
            held.append(element)
        elif element.tag in bare:
            found.append(element)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1
        if held and (element := held.pop()) and not held:
            found.append(element)

    def declaration(*_: object) -> None:
        cause = "the XML declares an entity or an attribute, which can make a small file grow without bound"
        raise reading.error(parser.CurrentLineNumber + blank_lines, cause, "remove the DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: held[-1].pieces.append(piece) if held else None
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
    offset = 0
    while offset < len(body):
        size = max(
            _PIECE, offset // 4
        )  # growing, since expat scans an unfinished token again with each piece
        try:
            parser.Parse(body[offset : offset + size], (offset := offset + size) >= len(body))
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}"
            raise reading.error(
                error.lineno + blank_lines, cause, "correct it, or export the file again"
            ) from None
        yield from found
        found.clear()
