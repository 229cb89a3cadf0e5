"""The replay page: its markup, scripts and data, in one file."""

from typing import Any

import orjson

from emulator.view.report import Markup, asset, document

_SCRIPTS = [
    f"{name}.js"
    for name in (
        "text",
        "marks",
        "labels",
        "broadcast",
        "map",
        "gestures",
        "air",
        "charts",
        "legend",
        "whole_run",
        "search",
        "address",
        "story",
        "replay",
    )
]


def page(data: dict[str, Any]) -> bytes:
    """The HTML of a page that replays `replay.page_data`."""
    text = orjson.dumps(data, option=orjson.OPT_NON_STR_KEYS).decode()
    text = text.replace("<", "\\u003c")  # so that no text can end its element
    body = Markup(f'{asset("replay.html")}<script id="data" type="application/json">{text}</script>')
    return document(data["title"], body, command="view", styles=["replay.css"], scripts=_SCRIPTS)
