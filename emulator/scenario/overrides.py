"""Set a dotted key, such as `radio.loss`, in a parsed scenario. `--set` and sweeps use this."""

from emulator.errors import InputError
from emulator.formats.tree import Item, parse
from emulator.scenario.structure import structure

_SHORTHAND = {"protocol": "name", "mobility": "model"}  # `protocol: tss` is short for `{name: tss}`
_OF_ALL_STREAMS = "start", "duration", "scale"  # so that the background keeps in step with what is measured


def parse_assignment(text: str) -> tuple[str, Item]:
    """Split the `key.path=value` of --set. The value is YAML."""
    where = f"--set {text if len(text) < 80 else text[:77] + '...'}"
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(where, "this is not key=value", "write, for example, --set radio.loss=0.1")
    hashed = value.lstrip().startswith("#")  # a name such as #b, which YAML would take for a comment
    return key.strip(), Item(value.strip(), where) if hashed else parse(value, where, numbered=False)


def override(tree: Item, key: str, value: Item) -> Item:
    """Replace a key's whole value. A bare protocol name keeps the parameters given for that same scheme."""
    if key == "protocol" and isinstance(value.value, str) and isinstance(tree.value, dict):
        old = tree.value.get("protocol", value)
        if isinstance(old.value, dict) and old.value.get("name", Item("tss", "")).value == value.value:
            key = "protocol.name"
    parts = key.split(".")
    traffic = tree.value.get("traffic") if isinstance(tree.value, dict) else None
    if traffic is not None and isinstance(traffic.value, list):
        if parts[0] == "traffic" and len(parts) > 1 and not parts[1].isdecimal():
            return _replace(tree, ["traffic"], 0, _set_in_streams(traffic, parts, value))
        if parts[0] == "broadcasts" and value.value is not None:  # they replace the measured streams
            background = [each for each in traffic.value if not _is_measured(each)]
            tree = _replace(tree, ["traffic"], 0, Item(background or None, traffic.where))
    return _replace(tree, parts, 0, value)


def _set_in_streams(traffic: Item, parts: list[str], value: Item) -> Item:
    """Set a key such as `traffic.interval` in a list of streams: in the measured ones, or in them all."""
    assert isinstance(traffic.value, list)
    chosen = [parts[1] in _OF_ALL_STREAMS or _is_measured(each) for each in traffic.value]
    if not any(chosen):
        raise InputError(value.where, "no stream is measured", f"name one, as in traffic.0.{parts[1]}")
    pairs = zip(traffic.value, chosen, strict=True)
    return Item(
        [_replace(each, parts, 1, value) if wanted else each for each, wanted in pairs], traffic.where
    )


def _is_measured(stream: Item) -> bool:
    item = stream.value.get("measured") if isinstance(stream.value, dict) else None
    return item is None or bool(structure(item, bool, "traffic.measured", {}))


def with_dotted_keys(tree: Item) -> Item:
    """Apply the dotted keys at the top of a scenario, such as `radio.loss: 0.1`, as `--set` would."""
    if not isinstance(tree.value, dict):
        return tree
    dotted = {key: item for key, item in tree.value.items() if "." in key}
    tree = Item({key: item for key, item in tree.value.items() if key not in dotted}, tree.where)
    for key, item in dotted.items():
        tree = override(tree, key, item)
    return tree


def _replace(item: Item, parts: list[str], depth: int, value: Item) -> Item:
    if depth == len(parts):
        return value
    part, parent = parts[depth], ".".join(parts[:depth])
    inside = item.value
    if isinstance(inside, str) and parent in _SHORTHAND:
        inside = {_SHORTHAND[parent]: item}
    if inside is None:
        inside = [Item(None, value.where)] if parent == "broadcasts" else {}
    if isinstance(inside, list):
        if not (part.isdecimal() and len(part) < 10 and int(part) < len(inside)):
            cause = f"{parent or 'the scenario'} is a list of {len(inside)}, and has no item {part!r}"
            raise InputError(
                value.where, cause, f"count its items from 0, as in {parent}.0, or set the whole list"
            )
        items = list(inside)
        items[int(part)] = _replace(items[int(part)], parts, depth + 1, value)
        return Item(items, item.where)
    if isinstance(inside, str) or depth > 8:
        raise InputError(value.where, f"{parent} has no key {part!r}", f"set {parent} itself")
    child = inside.get(part, Item(None, value.where))
    return Item({**inside, part: _replace(child, parts, depth + 1, value)}, item.where)
