"""Reading the `radio` section, whose keys depend on `radio.model`."""

from collections.abc import Iterator
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats.tree import Item
from emulator.radio.models import MODELS
from emulator.radio.slotted import SlottedSettings
from emulator.scenario.structure import choice, hints, structure
from emulator.world.radio import RadioSettings


def read_radio(item: Item) -> RadioSettings:
    """The settings of the radio that the section names.

    A key of another radio is refused, unless it has its default: a stored scenario spells out its defaults,
    and must still load under another `radio.model`.
    """
    cls: type[RadioSettings] = SlottedSettings
    if isinstance(item.value, dict):
        model = choice(item.value["model"], MODELS, "radio.model") if "model" in item.value else "slotted"
        cls = MODELS[model]
        foreign = set(_foreign_defaults(item.value, model))
        item = Item({name: each for name, each in item.value.items() if name not in foreign}, item.where)
    settings: RadioSettings = structure(item, cls, "radio", {})
    return settings


def _foreign_defaults(entries: dict[str, Any], model: str) -> Iterator[str]:
    """The keys that belong to other radios and have their default. Any other value is an error."""
    for name, item in entries.items():
        owners = [other for other, cls in MODELS.items() if name in attrs.fields_dict(cls)]
        if owners and model not in owners:
            cls: Any = MODELS[owners[0]]
            field = attrs.fields_dict(cls)[name]
            if structure(item, hints(cls)[name], f"radio.{name}", {}, field.metadata) != field.default:
                cause = f"radio.{name}: it means nothing for the {model} radio"
                raise InputError(item.where, cause, f"remove it, or set radio.model to {' or '.join(owners)}")
            yield name
