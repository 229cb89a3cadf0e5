"""A JSON Schema for scenarios, from the classes that load them.

It lets an editor complete keys and catch most typing errors. Rules between keys are left to the loader.
"""

import inspect
from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

import attrs

from emulator.formats.tree import Item
from emulator.program.protocol import Program
from emulator.protocols import BUILT_IN
from emulator.radio.models import MODELS
from emulator.scenario.model import NodeId, Scheme, Settings
from emulator.scenario.programs import PROGRAM
from emulator.scenario.schemes import find_protocol
from emulator.scenario.structure import alternatives, hints
from emulator.world.radio import RadioSettings

Schema = dict[str, Any]

_SIMPLE: dict[Any, Schema] = {
    str: {"type": "string"},
    bool: {"type": "boolean"},
    type(None): {"type": "null"},
    NodeId: {"type": ["string", "number", "boolean"]},  # an editor reads 7 and `no` as other types
    Item: {},
}
_BOUNDS = {"low": "minimum", "high": "maximum", "above": "exclusiveMinimum"}


def schema() -> Schema:
    """The schema of a whole scenario, in draft 7."""
    root = _class_schema(Settings)
    root["properties"]["$schema"] = {"type": "string"}
    root["patternProperties"] = {r"\.": {"description": "A dotted key, which acts as --set does"}}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "tss-emulator scenario", **root}


def _type_schema(kind: Any, bounds: Mapping[str, Any]) -> Schema:
    if kind in _SIMPLE:
        return _SIMPLE[kind]
    if kind in (int, float):
        limits = {word: bounds[name] for name, word in _BOUNDS.items() if bounds.get(name) is not None}
        return {"type": "integer" if kind is int else "number", **limits}
    if kind is Scheme:
        return _protocol_schema()
    if kind is RadioSettings:
        return _radio()
    if len(options := alternatives(kind)) > 1:
        schemas = {option: _type_schema(option, bounds) for option in options}
        if len(models := [each for each in options if attrs.has(each)]) < 2:
            return {"anyOf": list(schemas.values())}
        for each in models:  # `model` selects the class, and may be given as a bare word
            schemas[each]["required"].append("model")
        return {"anyOf": [{"enum": [attrs.fields(each).model.default for each in models]}, *schemas.values()]}
    if attrs.has(kind):
        return _class_schema(kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is dict:
        return {"type": "object", "additionalProperties": _type_schema(arguments[1], bounds)}
    if arguments[-1:] == (...,):
        return {"type": "array", "items": _type_schema(arguments[0], bounds)}
    items = [_type_schema(each, bounds) for each in arguments or hints(kind).values()]
    least = len(items) - len(getattr(kind, "_field_defaults", ()))
    return {"type": "array", "items": items, "minItems": least, "maxItems": len(items)}


def _class_schema(cls: Any) -> Schema:
    properties, required = {}, []
    for field in attrs.fields(cls):
        entry = {"description": field.metadata["doc"], **_type_schema(hints(cls)[field.name], field.metadata)}
        if isinstance(field.default, int | float | str):
            entry["default"] = field.default
        if field.default is attrs.NOTHING:
            required.append(field.name)
        properties[field.name] = entry
    return {"type": "object", "properties": properties, "additionalProperties": False, "required": required}


def _radio() -> Schema:
    """The keys of all radios together, since a key of another radio is allowed at its default."""
    section = _class_schema(RadioSettings)
    for cls in MODELS.values():
        section["properties"] |= _class_schema(cls)["properties"]
    del section["properties"]["model"]["type"]
    section["properties"]["model"]["enum"] = list(MODELS)
    return section


def _protocol_schema() -> Schema:
    """The schema of `protocol`: each built-in scheme with its parameters, or any other name with any."""
    other = {"type": "string", "not": {"enum": [*BUILT_IN, PROGRAM]}}
    options = [{"enum": list(BUILT_IN)}, other]
    for name in *BUILT_IN, PROGRAM:
        cls = Program if name == PROGRAM else find_protocol(name)
        section = _class_schema(cls.Params)
        by_node = {"type": "object", "additionalProperties": _class_schema(cls.Params)}
        section["properties"].setdefault(
            "nodes", {"description": "Parameters for the nodes named", **by_node}
        )
        section["properties"]["name"] = {
            "const": name,
            "description": (inspect.getdoc(cls) or "").split("\n")[0],
        }
        label = {"type": "string", "description": "What a sweep's plots and verdict call the scheme"}
        section["properties"].setdefault("label", label)
        if name == PROGRAM:
            folder = "Where the program runs; the scenario's folder unless set"
            section["properties"]["folder"] = {"type": ["string", "null"], "description": folder}
        section["required"] += [] if name == "tss" else ["name"]
        options.append(section)
    return {"anyOf": [*options, {"type": "object", "properties": {"name": other}, "required": ["name"]}]}
