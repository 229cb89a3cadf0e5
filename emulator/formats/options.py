"""The keys of `topology` that say how to read a file. Each is detected unless it is set."""

from typing import Literal

import attrs

from emulator.params import param

Format = Literal[
    "positions", "meshtastic", "meshtasticator", "otns", "json", "geojson", "kml", "gpx", "cooja",
    "edges", "routes", "matrix", "netjson", "meshnet", "zigbee2mqtt", "neighbours", "k7", "graphml",
    "tracks", "ns2", "bonnmotion",
]  # fmt: skip


@attrs.frozen(kw_only=True)
class FileOptions:
    """How to read `topology.file`."""

    format: Format | None = param(None, "The file's format; detected from its content unless set")
    encoding: str | None = param(None, "The file's encoding, such as cp1251; detected unless set")
    delimiter: Literal["comma", "semicolon", "tab", "space", "bar"] | None = param(
        None, "What separates a table's columns; detected unless set"
    )
    decimal: Literal["point", "comma"] | None = param(None, "A table's decimal mark; detected unless set")
    header: int | None = param(None, "The line of a table's header, or 0 if it has none", low=0)
    columns: dict[str, str] | None = param(
        None,
        "The column, by name or number from 1, or none, for any of: "
        "id, name, x, y, z, lat, lon, alt, latlon, lonlat, time, role, power, gain, height, "
        "source, target, ratio, loss, snr, route",
    )
    units: Literal["m", "km", "cm", "mm", "ft"] | None = param(
        None, "The unit of a table's lengths; metres unless the header says otherwise"
    )
    directed: bool | None = param(None, "Whether a link in the file runs only from its source to its target")
    dimensions: int | None = param(None, "Coordinates in each waypoint of a BonnMotion trace", low=2, high=3)
    sheet: str | None = param(None, "The sheet of a workbook, by name or number from 1")
    vpn: bool | None = param(None, "Keep the links that are VPN tunnels, as if they were radio links")
    enter_late: bool | None = param(None, "Keep each node of a trace away until it first moves")
    edition: int | None = param(
        None, "Read the file as it was read for a folder of format 1 or 2, faults included", low=1, high=2
    )
    channel: int | None = param(None, "The one channel to take from a K7 trace; all unless set", low=0)
