"""Building an HTML report that works offline, in light and dark, on a screen of any width.

    report("Title", section("Verdict", paragraph("Use ", strong(name)), table(head, rows)), command="plan")

Any plain string that is passed in is text, and is escaped. Only what these functions return is markup.
"""

import base64
import hashlib
import html
import re
from collections.abc import Collection, Iterable, Sequence
from importlib.resources import files

from emulator.text import printable
from emulator.view.output import signature

_NUMBER = re.compile(r"[-+−±<>≈(]? ?\d[\d.,]*(e[-+]?\d+)?( ?[%µa-zA-Z]{1,6})?( ?(±|\(|to ).*)?|[-–—]?")


class Markup(str):
    """HTML that is safe to put in a page as it is."""


def report(title: str, *parts: str, command: str) -> bytes:
    """A whole report, with `title` as its heading. `command` is the one that writes it, such as "plan"."""
    body = _element("main", _element("h1", title), *parts)
    scripts = ["copy.js"] if "<pre>" in body else []
    return document(title, body, command=command, styles=["report.css"], scripts=scripts)


def document(
    title: str, body: Markup, *, command: str, styles: Sequence[str], scripts: Sequence[str] = ()
) -> bytes:
    """One file with the named assets in it. Its policy lets a browser use those alone, and fetch nothing."""
    style, script = ("\n".join(map(asset, names)) for names in (["base.css", *styles], scripts))
    policy = f"default-src 'none'; img-src data:; style-src {_digest(style)}"
    if script:
        policy += f"; script-src {_digest(script)}"
        body = Markup(f"{body}\n<script>{script}</script>")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="{signature(command)}">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{_element("title", title)}
<style>{style}</style>
</head>
<body>
{body}
</body>
</html>
""".encode()


def asset(name: str) -> str:
    """The text of a file in `assets/`."""
    return (files("emulator.view") / "assets" / name).read_text(encoding="utf-8")


def section(heading: str, *parts: str) -> Markup:
    """A card with a heading."""
    return _element("section", _element("h2", heading), *parts)


def paragraph(*parts: str) -> Markup:
    """A paragraph of running text."""
    return _element("p", *parts)


def note(*parts: str) -> Markup:
    """A paragraph in smaller, fainter type, for a method or a caveat."""
    return _element("p", *parts, style="note")


def strong(text: str) -> Markup:
    """Bold words, within a paragraph or a cell."""
    return _element("strong", text)


def bullets(items: Iterable[str]) -> Markup:
    """A list."""
    return _element("ul", *(_element("li", item) for item in items))


def code(text: str) -> Markup:
    """Lines to paste elsewhere, with a button that copies them."""
    lines = Markup("\n".join(map(_escaped, text.rstrip("\n").split("\n"))))
    return _element("div", _element("pre", lines), style="paste")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], faint: Collection[int] = ()) -> Markup:
    """A table that scrolls sideways on a narrow screen. The rows at the `faint` indices are greyed.

    A column of figures, such as "12.5 ms" or "99% ± 1", is set flush right.
    """
    cells = [[cell if isinstance(cell, str) else str(cell) for cell in row] for row in rows]
    styles = [
        "number" if all(_NUMBER.fullmatch(re.sub("</?strong>", "", row[column])) for row in cells) else ""
        for column in range(len(header))
    ]

    def line(tag: str, row: Sequence[str], style: str = "") -> Markup:
        pairs = zip(row, styles, strict=True)
        return _element("tr", *(_element(tag, cell, style=each) for cell, each in pairs), style=style)

    body = (line("td", row, "faint" if index in faint else "") for index, row in enumerate(cells))
    whole = _element("table", _element("thead", line("th", header)), _element("tbody", *body))
    return _element("div", whole, style="scrolls")


def figure(picture: bytes, caption: str) -> Markup:
    """A PNG or SVG, held in the page. It keeps a white ground in dark mode, so that its colours stay true."""
    kind = "png" if picture.startswith(b"\x89PNG") else "svg+xml"
    source = f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"
    image = Markup(f'<img tabindex="0" alt="{html.escape(printable(caption))}" src="{source}">')
    return _element("figure", _element("div", image, style="scrolls"), _element("figcaption", caption))


def _element(tag: str, *parts: str, style: str = "") -> Markup:
    opening = f'{tag} class="{style}"' if style else tag
    return Markup(f"<{opening}>{''.join(map(_escaped, parts))}</{tag}>")


def _escaped(part: str) -> str:
    return part if isinstance(part, Markup) else html.escape(printable(part))


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
