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
    opening = '<script id="data" type="application/json">'
    body = Markup(f"{asset('replay.html')}{opening}</script>")
    empty = document(data["title"], body, command="view", styles=["replay.css"], scripts=_SCRIPTS)
    # The data may be tens of megabytes, so it stays in bytes and is put in last.
    text = orjson.dumps(data, option=orjson.OPT_NON_STR_KEYS).replace(
        b"<", b"\\u003c"
    )  # or it could end early
    return empty.replace(opening.encode(), opening.encode() + text, 1)
