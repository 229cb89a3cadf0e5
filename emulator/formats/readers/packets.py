"""Positions from a log of packets. There `id` numbers the packet, and the node is the one that sent it."""

import re

import attrs

from emulator.formats.headings import meanings, words
from emulator.formats.network import Network
from emulator.formats.readers import positions
from emulator.formats.reading import Reading
from emulator.formats.tables.cells import plain_digits
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_PACKET_ID = re.compile("(?:(?:packet|message|msg) )?id")
# From the best to the worst. In Meshtastic's MQTT messages, `sender` is the gateway that heard the packet.
_SENDERS = "(?:packet )?from", "(?:packet )?from (?:node|id|node id|num)", "sender(?: id)?"
_OF_PACKETS = re.compile(r"\b(?:packet|payload|decoded|port ?num|hop|hops|rx|snr|rssi|channel|to)\b")
# What a packet says of its own way to the one receiver that logged it. It shows no link.
OWN_FIELDS = "snr", "rssi", "rx_snr", "rx_rssi", "hop_limit"


def without_topics(reading: Reading, text: str) -> str:
    """A log of Meshtastic's MQTT messages as JSON alone, if its lines start with topics. Other text stays."""
    if not re.match(r"\s*msh/\S+ ", text) or not re.search(r'(?m)^msh/\S+ \{"', text):
        return text
    reading.note("the topics of the MQTT messages are skipped, and so are messages that are not JSON")
    return re.sub(r"(?m)^msh/\S+ (?=\{)|^msh/.*", "", text)


def read_positions(reading: Reading, table: Table, format: str = "positions") -> Network:
    """The nodes of a table that has a row for each node, or for each packet with its sender's position."""
    names = list(map(words, table.header))
    ids = [i for i, name in enumerate(names) if _PACKET_ID.fullmatch(name)]
    senders = [i for pattern in _SENDERS for i, name in enumerate(names) if re.fullmatch(pattern, name)]
    if any(names[i] != "id" for i in ids):
        senders += [i for i, name in enumerate(names) if name in ("node", "node id", "node num")]
    if not ids or not senders or "id" in (reading.options.columns or ()):
        return positions.read(reading, table, format)
    sender = senders[0]
    if not any(map(_OF_PACKETS.search, names)) and not table.sample[0].cell(sender).startswith("!"):
        return positions.read(reading, table, format)
    clocks = [i for i, name in enumerate(table.header) if "time" in meanings(name)]
    latest: dict[str, Row] = {}
    for row in sorted(table.rows(), key=lambda row: [(len(row.cell(i)), row.cell(i)) for i in clocks[-1:]]):
        known = latest.get(node := node_number(row.cell(sender)), row)
        cells = [node if i == sender else row.cell(i) or known.cell(i) for i in range(table.width)]
        latest[node] = Row(row.line, cells)
    reading.warn(
        f"the rows are packets, so each of their {len(latest):,} senders is a node, where it last was"
    )
    header = ["packet" if i in ids else name for i, name in enumerate(table.header)]
    nodes = Table(reading, header, list(latest.values()), sender, ordered=False)
    nodes.delimiter = table.delimiter
    return with_meshtastic_ids(positions.read(reading, nodes, format))


def node_number(cell: str) -> str:
    """A node's id; in plain digits, if a spreadsheet wrote it as 1.2E+08, 120,000 or 7.0."""
    if re.fullmatch(r"\d{1,3}(?:[,\s]\d{3})+|\d{1,3}(?:\.\d{3}){2}", cell):  # not an IP address
        return re.sub(r"\D", "", cell)
    return plain_digits(cell) if re.fullmatch(r"\d{1,15}\.0+|\d\.\d{1,15}[eE]\+?\d\d?", cell) else cell


def with_meshtastic_ids(network: Network) -> Network:
    """Let users name nodes by ids such as !0a0b0c0d, where packets give those numbers in decimal."""
    numbers = [node for node in network.ids if re.fullmatch("[0-9]{6,10}", node)]
    return attrs.evolve(network, aliases={**network.aliases, **{f"!{int(n):08x}": n for n in numbers}})
