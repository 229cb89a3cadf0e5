"""Read `topology.observed`, and match the nodes that it names with those of the network."""

import contextlib
import re
from collections.abc import Iterator

import attrs

from emulator import formats
from emulator.errors import InputError
from emulator.formats import FileOptions, Network, NodeFinder
from emulator.formats.reading import quote, some
from emulator.limits import PAIRED_NODES, Limits
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Topology
from emulator.text import counted
from emulator.world.signal.listed import ByPair
from emulator.world.signal.observed import Observed

_KEY = "topology.observed"
_CASE_WARNING = "ids that differ only in letter case"
_LINK_KEYS = "directed", "vpn", "channel"
_LINK_COLUMNS = "source", "target", "ratio", "loss", "snr", "route"
_OPTION = re.compile(rf"topology\.({'|'.join(attrs.fields_dict(FileOptions))})\b")


def read_nodes(name: str, data: bytes, topology: Topology, limits: Limits) -> Network:
    """Read `topology.file`. If it is also the file of observed links, it is read for its nodes' positions."""
    network = formats.read(name, data, _node_options(topology), limits)
    if network.positions is None and topology.observed == topology.file and topology.format is None:
        # A graph has no positions if one node lacks its own, and a log of packets has many for each node.
        with contextlib.suppress(InputError):
            options = FileOptions(format="json", encoding=topology.encoding, columns={"time": "none"})
            return formats.read(name, data, options, limits)
    return network


def _node_options(topology: Topology) -> FileOptions:
    """How to read `topology.file`. Beside a file of observed links, the keys about links are that file's."""
    if topology.observed in (None, topology.file):
        return topology
    columns = {key: value for key, value in (topology.columns or {}).items() if key not in _LINK_COLUMNS}
    return attrs.evolve(topology, columns=columns or None, directed=None, vpn=None, channel=None)


def link_keys(topology: Topology) -> tuple[str, ...]:
    """The keys of `topology` that need no `file`, because `observed` takes them."""
    return () if topology.observed is None else (*_LINK_KEYS, "columns")


def read_observed(
    topology: Topology, network: Network, limits: Limits, inputs: Inputs
) -> tuple[Network, Observed]:
    """The network with its positions and notes, and without links of its own; and what was observed."""
    name, origin = topology.observed, inputs.origin
    assert name is not None
    if network.positions is None:
        fix = "give the nodes in topology.file or topology.positions, all with a position, and standing still"
        raise origin.error(
            _KEY, "it needs each node's position", f"{fix}; for links alone, use topology.file"
        )
    if len(network.ids) > PAIRED_NODES:
        cause = f"{len(network.ids):,} nodes are past the limit of {PAIRED_NODES:,} for observed links"
        raise origin.error(_KEY, cause, "cut the network to one region, or give the links as topology.file")
    data = inputs.read(name, _KEY, limits.file_mb * 10**6, "raise limits.file_mb")
    seen = inputs.keep("observed", lambda: _read_links(str(inputs.path(name)), data, topology, limits))
    if seen.links is None:
        cause = f"{name} is read as {seen.format}, which lists no links"
        raise origin.error(_KEY, cause, "name a file of links, or set topology.observed_options.format")
    ranks, unknown = _match(seen, network, any_case=name != topology.file)
    if not ranks:
        cause = f"none of the nodes in {name} is in the network: {some(unknown, 3)}"
        raise origin.error(
            _KEY, cause, f"name them by the same ids or names, such as {quote(network.ids[0])}"
        )
    observed = _observed(seen, ranks, len(network.ids))
    if name == topology.file and not observed.reports:  # it lists every node, watched or not
        linked = frozenset(ranks[node] for pair in seen.links for node in pair if node in ranks)
        observed = attrs.evolve(observed, witnesses=linked)
    # In one file for both, the reading of the nodes says which of their roles and radios are not used.
    moot = ("the file has roles", "the file has radio") if name == topology.file else (_CASE_WARNING,)
    new = (each for each in seen.warnings if each not in network.warnings and not each.startswith(moot))
    warnings = [f"{name}: {each}" for each in new]
    lost = len({frozenset(pair) for pair in seen.links if not ranks.keys() >= set(pair)})
    if lost or (unknown and name != topology.file):
        warnings.append(
            f"{name} has {counted(lost, 'link')} to unknown nodes, left out. These match no one node of the "
            f"network: {some(unknown, 5)}"
        )
    if network.links is not None and name != topology.file:
        warnings.append(f"the links in {topology.file} are left out, and those of {name} are used.")
    outdated = ("positions only draw the map", *(_unused_links(network) if name == topology.file else ()))
    own = [note for note in network.notes if not note.startswith(outdated)]
    told = (*network.notes, *seen.warnings)
    theirs = [
        f"{name}: {note}" for note in seen.notes if note not in told and not note.startswith("positions ")
    ]
    network = attrs.evolve(
        network,
        links=None,
        snrs={},
        notes=(*own, *theirs, *warnings),
        warnings=(*(each for each in network.warnings if each in own), *warnings),
    )
    return network, observed


def _read_links(name: str, data: bytes, topology: Topology, limits: Limits) -> Network:
    """The file's links. Nodes' reports are read with their directions, which `_observed` completes."""
    options = _link_options(topology)
    try:
        seen = formats.read(name, data, options, limits)
        if seen.links is None and options.format is None and _unused_links(seen):
            options, seen = _links_beside_nodes(name, data, options, limits) or (options, seen)
        # A table without SNRs does not say which of its two columns hears the other.
        if seen.reporters is not None and options.directed is None and (seen.snrs or seen.format != "edges"):
            directed = formats.read(name, data, attrs.evolve(options, directed=True), limits)
            notes = [note for note in seen.notes if not note.startswith("links run both ways")]
            return attrs.evolve(directed, notes=notes, warnings=seen.warnings)
    except InputError as error:
        if topology.observed == topology.file and topology.observed_options is None:
            raise
        parts = (
            _OPTION.sub(r"topology.observed_options.\1", each)
            for each in (error.where, error.cause, error.fix)
        )
        raise InputError(*(each.replace("topology.file", _KEY) for each in parts)) from None
    return seen


def _links_beside_nodes(
    name: str, data: bytes, options: FileOptions, limits: Limits
) -> tuple[FileOptions, Network] | None:
    """The reports or routes in a document that was taken for a list of nodes, and the keys that read them."""
    for each in attrs.evolve(options, format="neighbours"), attrs.evolve(options, format="routes"):
        with contextlib.suppress(InputError):
            return each, formats.read(name, data, each, limits)
    return None


def _unused_links(network: Network) -> list[str]:
    """The warning that a list of nodes also has links, if it does."""
    return [each for each in network.warnings if each.startswith("the file has links that are not used")]


def _link_options(topology: Topology) -> FileOptions:
    if topology.observed == topology.file and topology.observed_options is None:
        return topology
    own = topology.observed_options or FileOptions()
    columns = {key: value for key, value in (topology.columns or {}).items() if key in _LINK_COLUMNS}
    shared = {key: getattr(topology, key) for key in _LINK_KEYS if getattr(own, key) is None}
    return attrs.evolve(own, columns=own.columns or columns or None, **shared)


def _match(seen: Network, network: Network, *, any_case: bool) -> tuple[dict[int, int], list[str]]:
    """The rank in the network of each node of the file that it has; and the others, quoted.

    With `any_case`, letter case counts only if some node matches exactly. Tools write one key in either case.
    """
    finder, known = NodeFinder(network), {node: rank for rank, node in enumerate(network.ids)}
    aliases: dict[str, list[str]] = {}
    for alias, node in seen.aliases.items():
        aliases.setdefault(node, []).append(alias)
    folded: dict[str, set[str]] = {}
    for node in network.ids:
        folded.setdefault(node.casefold(), set()).add(node)
        folded.setdefault(network.names.get(node, node).casefold(), set()).add(node)
    for alias, node in network.aliases.items():
        folded.setdefault(alias.casefold(), set()).add(node)
    ranks, unknown = {}, []
    for rank, node in enumerate(seen.ids):
        spellings = [*_spellings(node), *aliases.get(node, ())]
        found = next(filter(None, map(finder.exactly, spellings)), ())
        if not found and seen.names.get(node) in known:  # two nodes may share a name, but not an id
            found = [seen.names[node]]
        if not found and any_case:
            found = list(folded.get(node.casefold(), ()))
        if len(found) == 1:
            ranks[rank] = known[found[0]]
        else:
            unknown.append(quote(node))
    return ranks, unknown


def _spellings(node: str) -> Iterator[str]:
    """An id; and for one of Meshtastic's, its other form, since packets give !0a0b0c0d as a number."""
    yield node
    if re.fullmatch("![0-9a-fA-F]{8}", node):
        yield from (node.lower(), str(int(node[1:], 16)))
    elif re.fullmatch("[0-9]{6,10}", node):
        yield f"!{int(node):08x}"


def _observed(seen: Network, ranks: dict[int, int], count: int) -> Observed:
    def matched(values: ByPair) -> dict[tuple[int, int], float]:
        both = {pair: value for pair, value in values.items() if pair[0] in ranks and pair[1] in ranks}
        return {(ranks[a], ranks[b]): value for (a, b), value in both.items() if ranks[a] != ranks[b]}

    ratios, snrs = matched(seen.links or {}), matched(seen.snrs)
    if seen.reporters is None:
        named = frozenset(ranks.values())
        return Observed(ratios=ratios, snrs=snrs, witnesses=named, reports=False, existing=count)
    reporting = set(seen.reporters)
    reporters = frozenset(rank for theirs, rank in ranks.items() if seen.ids[theirs] in reporting)
    for (sender, receiver), ratio in list(ratios.items()):
        if (receiver, sender) not in ratios and not {sender, receiver} <= reporters:
            ratios[receiver, sender] = ratio  # the other end was never asked
            if (sender, receiver) in snrs:
                snrs[receiver, sender] = snrs[sender, receiver]
    return Observed(ratios=ratios, snrs=snrs, witnesses=reporters, reports=True, existing=count)
