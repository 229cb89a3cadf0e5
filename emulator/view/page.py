"""The replay as one file. Its policy lets the browser run our script and style, and fetch nothing."""

import base64
import hashlib
import html
import re
from importlib.resources import files
from typing import Any

import orjson

_SCRIPTS = "marks.js", "timeline.js", "map.js", "charts.js", "replay.js"


def page(data: dict[str, Any], signature: str) -> bytes:
    style, script = _asset("replay.css"), "\n".join(map(_asset, _SCRIPTS))
    parts = {
        "signature": signature,
        "policy": f"default-src 'none'; img-src data:; style-src {_hash(style)}; script-src {_hash(script)}",
        "title": html.escape(data["title"]),
        "style": f"<style>{style}</style>",
        "data": orjson.dumps(data).decode().replace("<", "\\u003c"),  # so that no text can end its element
        "script": f"<script>{script}</script>",
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("replay.html")).encode()


def _asset(name: str) -> str:
    return (files("emulator.view") / "assets" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
