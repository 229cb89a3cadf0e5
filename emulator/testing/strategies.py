"""Hypothesis strategies for small networks and scenarios, as mappings for `emulator.load`."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from hypothesis import strategies as st

from emulator.radio.models import MODELS
from emulator.scenario.load import load
from emulator.scenario.traffic import draw_starts
from emulator.testing.physical import on_physical_radio

Keys = dict[str, Any]
RANGE = 10
RADIOS = tuple(MODELS)

_CHANCES = st.sampled_from([0.1, 0.3, 0.6, 0.9, 1])
_TIMES = st.integers(0, 12).map(lambda slot: slot / 100) | st.sampled_from([0.004, 0.3, 2.5])


def networks(
    *, connected: bool = False, positions: bool = False, max_dimensions: int = 3, max_nodes: int = 14
) -> st.SearchStrategy[Keys]:
    """Draw a small network, as the `topology` key and, for positions, the `radio` key of a scenario.

    It is a path, star, ring, clique or any other graph, or a placement, often with ties and coincident nodes.
    Ids count from 0. With `positions`, links always come from positions and the range.
    """
    placed = _placed_network(connected, max_dimensions, max_nodes)
    return placed if positions else _linked_network(connected, max_nodes) | placed


@st.composite
def _linked_network(draw: st.DrawFn, connected: bool, max_nodes: int) -> Keys:
    nodes = list(range(draw(st.integers(1, max_nodes))))
    pairs = list(combinations(nodes, 2))
    shape = draw(st.sampled_from(["any", "any", "any", "path", "star", "ring", "clique"]))
    if shape == "any":
        links = [
            (draw(st.integers(0, node - 1)), node)
            for node in nodes[1:]
            if connected or draw(st.integers(0, 4)) < 4
        ]
        links += draw(st.lists(st.sampled_from(pairs), max_size=2 * len(nodes))) if pairs else []
    elif shape == "star":
        links = pairs[: len(nodes) - 1]
    elif shape == "clique":
        links = pairs
    else:
        links = list(pairwise(nodes))
        if shape == "ring" and len(nodes) > 2:
            links.append((0, nodes[-1]))
    order = draw(st.permutations(nodes))  # ties go by node order, so it matters
    return {"topology": {"nodes": order, "links": [list(link) for link in sorted(set(links))]}}


@st.composite
def _placed_network(draw: st.DrawFn, connected: bool, max_dimensions: int, max_nodes: int) -> Keys:
    """Draw positions, each near an earlier node, and within its range if `connected`."""
    dimensions = draw(st.sampled_from([each for each in (2, 1, 3) if each <= max_dimensions]))
    # On the coarse lattices, many nodes are exactly one range apart.
    unit = draw(st.sampled_from([1, 5, 0.001]))
    most = round(RANGE / unit)
    step = st.lists(st.integers(-most, most), min_size=dimensions, max_size=dimensions)
    points = [[0] * dimensions]
    for _ in range(draw(st.integers(0, max_nodes - 1))):
        near, offset = draw(st.sampled_from(points[::-1])), draw(step)
        while connected and sum(each * each for each in offset) >= most * most:
            offset = [int(each * 0.8) for each in offset]
        points.append([a + b for a, b in zip(near, offset, strict=True)])
    corner = [min(axis) for axis in zip(*points, strict=True)]
    placed = [[round((a - b) * unit, 3) for a, b in zip(point, corner, strict=True)] for point in points]
    return {
        "topology": {"positions": dict(enumerate(draw(st.permutations(placed))))},
        "radio": {"range": RANGE},
    }


def scenarios(
    protocol: object = "tss",
    *,
    ideal: bool = False,
    connected: bool = False,
    max_nodes: int = 14,
    radios: Sequence[str] | None = None,
) -> st.SearchStrategy[Keys]:
    """Draw a scenario for a protocol, with any mix of loss, collisions, clock error, movement and faults.

    `protocol` is a class, or any value of that key. An `ideal` scenario is static, lossless and
    synchronised, with one broadcast. Without `radios`, it has the slotted radio and a list of `broadcasts`.
    With them, it has one of those models, and may have `traffic` instead.
    """
    if radios is not None and (not radios or not set(radios) <= set(MODELS)):
        raise ValueError(f"radios must be a list of some of {', '.join(MODELS)}, not {radios!r}")
    probe = {"topology": {"positions": {0: [0]}}, "radio": {"range": 1}, "protocol": protocol}
    cls = load(probe).protocol.cls
    assert cls is not None
    network = networks(
        connected=connected,
        positions=cls.needs_position,
        max_dimensions=cls.max_dimensions,
        max_nodes=max_nodes,
    )
    slotted = _scenarios(network, protocol, cls.roles, ideal)
    return slotted if radios is None else _on_any_radio(slotted, radios, ideal, cls.setup_slots > 0)


@st.composite
def _on_any_radio(
    draw: st.DrawFn, slotted: st.SearchStrategy[Keys], radios: Sequence[str], ideal: bool, upkeep: bool
) -> Keys:
    model, keys = draw(st.sampled_from(radios)), draw(slotted)
    if not ideal and draw(st.integers(0, 4)) == 4:
        _use_traffic(draw, keys)
    if model != "slotted":
        on_physical_radio(draw, keys, model, ideal=ideal, upkeep=upkeep)
    return keys


def _use_traffic(draw: st.DrawFn, keys: Keys) -> None:
    """Replace `broadcasts` with `traffic` of about four messages, unless this seed would draw none."""
    count = len(keys["topology"].get("nodes") or keys["topology"]["positions"])
    duration = draw(st.sampled_from([0.1, 1]))
    interval = duration * count / 4
    if draw_starts(keys["seed"], range(count), interval, 0.99 * duration):
        del keys["broadcasts"]
        keys["traffic"] = {"interval": interval, "duration": duration}


@st.composite
def _scenarios(
    draw: st.DrawFn, network: st.SearchStrategy[Keys], protocol: object, roles: tuple[str, ...], ideal: bool
) -> Keys:
    keys = {"seed": draw(st.integers(1, 10**6)), **draw(network), "protocol": protocol}
    topology = keys["topology"]
    nodes = st.sampled_from(list(topology.get("nodes") or topology["positions"]))
    if ideal:
        return {**keys, "broadcasts": [{"source": draw(nodes)}]}
    broadcast = st.fixed_dictionaries({"source": nodes}, optional={"at": _TIMES})
    keys["broadcasts"] = draw(st.lists(broadcast, min_size=1, max_size=3))
    # Each impairment is rare enough that a broadcast usually travels a few hops before it meets one.
    for impair in (
        _add_loss,
        _add_collisions,
        _add_bursts,
        _add_uneven_links,
        _add_clock_error,
        _add_movement,
        _add_faults,
        _add_churn,
    ):
        if draw(st.integers(0, 3)) == 3:
            impair(draw, keys, nodes)
    if roles:
        topology["roles"] = draw(st.dictionaries(nodes, st.sampled_from(roles)))
    return keys


Nodes = st.SearchStrategy[int]


def _add_loss(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    losses = st.dictionaries(st.sampled_from(["loss", "control_loss"]), _CHANCES | st.just(0), min_size=1)
    keys.setdefault("radio", {}).update(draw(losses))


def _add_collisions(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    keys.setdefault("radio", {}).update(collisions=True, minislots=draw(st.sampled_from([256, 16, 4, 1])))


def _add_bursts(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    duration = st.sampled_from([0.05, 0.01, 1])
    keys.setdefault("radio", {})["burst"] = {
        "good": draw(duration),
        "bad": draw(duration),
        "loss": draw(_CHANCES),
    }


def _add_uneven_links(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    """Add shadowing, or make listed links lossy or one way."""
    if "positions" in keys["topology"]:
        keys["radio"]["path_loss"] = {"shadowing": draw(st.sampled_from([4, 0, 12]))}
    for link in keys["topology"].get("links", ()):
        link += draw(st.lists(_CHANCES | st.just(0), max_size=2))


def _add_clock_error(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    errors: Keys = {
        "guard": st.sampled_from([0.0049, 0]),
        "drift_ppm": st.sampled_from([100, 5000, 100_000]),
        "resync": st.sampled_from([0.05, 1]),
    }
    keys["clock"] = draw(
        st.fixed_dictionaries({"offset": st.sampled_from([0.0007, 0, 0.004, 0.02])}, optional=errors)
    )


def _add_movement(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    if positions := keys["topology"].get("positions"):
        area = [max(axis) + RANGE for axis in zip(*positions.values(), strict=True)]
        model = draw(st.sampled_from(["gauss-markov", "random-waypoint", "group"]))
        keys["topology"]["area"] = area
        keys["mobility"] = {"model": model, "speed": draw(st.sampled_from([20, 2, 200]))}
        if model == "group":
            keys["mobility"]["radius"] = RANGE / 3


def _add_faults(draw: st.DrawFn, keys: Keys, nodes: Nodes) -> None:
    """Add faults, drawn in pairs so that restarts and heals have something to undo."""
    keys["faults"] = []
    for _ in range(draw(st.integers(1, 3))):
        a, b = draw(nodes), draw(nodes)
        start, end = sorted([draw(_TIMES), draw(_TIMES)])
        if a == b or draw(st.booleans()):
            faults: list[Keys] = [{"at": start, "crash": a}, {"at": end, "restart": a}]
        else:
            if links := keys["topology"].get("links"):
                a, b = draw(st.sampled_from(links))[:2]
            one_way = draw(st.booleans())
            faults = [{"at": start, "cut": [a, b], "one_way": one_way}, {"at": end, "heal": [a, b]}]
        keys["faults"] += draw(st.sampled_from([faults[:1], faults, faults[1:]]))


def _add_churn(draw: st.DrawFn, keys: Keys, _: Nodes) -> None:
    """Add churn that ends: a restarted node relays a message again, so endless churn can prolong a flood."""
    keys["churn"] = {
        "rate": draw(st.sampled_from([2, 20])),
        "downtime": draw(st.sampled_from([0.03, 1])),
        "until": 1,
    }
