"""List and describe the available schemes, for `tssemu protocols`."""

import inspect
from typing import Any

import attrs

from emulator.protocols import BUILT_IN
from emulator.scenario.schemes import find_protocol, installed
from emulator.scenario.structure import unstructure


def scheme_names() -> list[str]:
    """The names of the built-in schemes, followed by those that installed packages provide."""
    return [*BUILT_IN, *sorted(installed())]


def describe_scheme(name: str) -> dict[str, Any]:
    """A scheme's entry in `tssemu protocols --json`. It imports the scheme."""
    cls = find_protocol(name)
    needs = {
        "positions": cls.needs_position,
        f"at most {cls.max_dimensions} dimensions": cls.max_dimensions < 3,
        "set-up traffic": cls.setup_slots > 0,
    }
    return {
        "name": name,
        "summary": (inspect.getdoc(cls) or "").partition("\n")[0],
        "needs": [need for need, needed in needs.items() if needed],
        "guarantee": "complete" if cls.complete else "none",
        "slotted": cls.slotted,
        "roles": list(cls.roles),
        "rounds": cls.rounds,
        "parameters": [
            {
                "name": field.name,
                "default": unstructure(field.default) if _is_plain(field.default) else None,
                "doc": field.metadata.get("doc", ""),
            }
            for field in attrs.fields(cls.Params)
        ],
    }


def _is_plain(default: object) -> bool:
    return isinstance(default, int | float | str | tuple)
