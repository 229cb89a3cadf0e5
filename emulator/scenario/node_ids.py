"""Replace the node names in a scenario's keys with node ids. A file may give a node both."""

from collections.abc import Mapping
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats import Network, NodeFinder
from emulator.scenario.model import Origin, Settings

# Under each key, the fields that hold a node, several nodes, or a mapping from nodes.
_NODE_FIELDS = {
    "broadcasts": ("source",),
    "traffic": ("sources",),
    "faults": ("crash", "restart", "cut", "heal"),
    "clock": ("nodes",),
    "radio": ("nodes",),
    "protocol": ("nodes",),
    "topology": ("roles",),
}


def with_ids(settings: Settings, network: Network, origin: Origin) -> Settings:
    """The same settings, with every node given by its id. Raises `InputError` for one that is not there."""
    finder, null_is_a_node = NodeFinder(network), "null" in network.ids

    def find(text: str, key: str) -> str:
        try:
            return finder.find(text, key, parts=False)
        except InputError as error:
            raise origin.error(key, error.cause, error.fix) from None

    def in_field(value: Any, key: str) -> Any:
        if value is None or (value == "null" and not null_is_a_node):  # JSON's null, not an id
            return None
        if isinstance(value, str):
            return find(value, key)
        if not isinstance(value, Mapping):
            return tuple(find(each, key) for each in value)
        by_id = {}
        for name, each in value.items():
            if (node := find(name, f"{key}.{name}")) in by_id:
                raise origin.error(f"{key}.{name}", f"node {node!r} is listed twice", "keep one")
            by_id[node] = each
        return by_id

    def in_section(section: Any, key: str, fields: tuple[str, ...]) -> Any:
        if isinstance(section, tuple):
            return tuple(in_section(each, f"{key}.{index}", fields) for index, each in enumerate(section))
        return section and attrs.evolve(
            section, **{field: in_field(getattr(section, field), f"{key}.{field}") for field in fields}
        )

    return attrs.evolve(
        settings,
        **{key: in_section(getattr(settings, key), key, fields) for key, fields in _NODE_FIELDS.items()},
    )
