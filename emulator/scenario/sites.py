"""Read `topology.sites`, the places where nodes could be built, and add those of `topology.add`."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from emulator import formats
from emulator.errors import InputError
from emulator.formats import FileOptions, Network, NodeFinder, geo
from emulator.formats.reading import quote, some
from emulator.limits import Limits
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Origin, Topology

_KEY = "topology.sites"
_BY_ID = "roles", "role_words", "names", "radios"


def read_sites(
    topology: Topology, network: Network, limits: Limits, inputs: Inputs
) -> tuple[Network, Network]:
    """The network with the sites of `topology.add` as its last nodes; and all the sites."""
    assert topology.sites is not None
    sites = _read(topology.sites, network, limits, inputs)
    return with_sites(network, sites, _chosen(topology.add or (), sites, inputs.origin)), sites


def _read(name: str, network: Network, limits: Limits, inputs: Inputs) -> Network:
    """The sites of a file, with their positions in the network's own metres."""
    origin = inputs.origin
    if network.positions is None or network.links is not None:
        fix = "give the nodes' positions in topology.file, and any links that were seen in topology.observed"
        raise origin.error(
            _KEY, "a new node's links follow from its position, and this network's do not", fix
        )
    data = inputs.read(name, _KEY, limits.file_mb * 10**6, "raise limits.file_mb")
    sites = inputs.keep("sites", lambda: formats.read(str(inputs.path(name)), data, FileOptions(), limits))
    if sites.positions is None:
        raise origin.error(_KEY, f"{name} gives no fixed positions", "list each site with its position")
    if (sites.centre is None) != (network.centre is None):
        units = ("metres", "degrees") if sites.centre is None else ("degrees", "metres")
        raise origin.error(
            _KEY, f"the sites are in {units[0]}, and the nodes in {units[1]}", "give both alike"
        )
    if taken := [quote(site) for site in set(network.ids).intersection(sites.ids)]:
        cause = f"the network already has nodes with the ids of some sites: {some(sorted(taken), 5)}"
        raise origin.error(_KEY, cause, f"give the sites other names, in a column `name` of {name}")
    given, own = np.array(sites.positions, dtype=float), np.array(network.positions, dtype=float)
    if sites.centre is not None and network.centre is not None:
        degrees = geo.to_degrees(sites.centre, given).tolist()
        if far := [
            quote(s) for s, at in zip(sites.ids, degrees, strict=True) if not geo.near(network.centre, at)
        ]:
            cause = f"some sites are more than {geo.REACH / 1000:g} km from the network: {some(far, 5)}"
            raise origin.error(_KEY, cause, "check the order of latitude and longitude")
        given[:, :2] = geo.to_metres(network.centre, degrees)
    # A site with no altitude takes that of the nearest node.
    shared = min(given.shape[1], own.shape[1])
    nearest = [own[np.linalg.norm(own[:, :shared] - site[:shared], axis=1).argmin()] for site in given]
    positions = np.column_stack([given[:, :shared], np.array(nearest)[:, shared:]]).tolist()
    return attrs.evolve(sites, positions=positions, centre=network.centre, links=None, snrs={})


def _chosen(add: Sequence[str], sites: Network, origin: Origin) -> list[int]:
    """The ranks among the sites of those that `topology.add` names."""
    finder, ranks = NodeFinder(sites), {site: rank for rank, site in enumerate(sites.ids)}
    try:
        chosen = [ranks[finder.find(site, "topology.add", parts=False)] for site in add]
    except InputError as error:
        fix = f"the sites are {some([quote(site) for site in sites.ids])}"
        raise origin.error("topology.add", error.cause.replace("node", "site"), fix) from None
    if len(set(chosen)) < len(chosen):
        raise origin.error("topology.add", "it lists a site twice", "keep one")
    return chosen


def with_sites(network: Network, sites: Network, chosen: Sequence[int]) -> Network:
    """Append some sites, so that the other nodes keep their ranks, and with those their draws."""
    assert network.positions is not None and sites.positions is not None
    ids = [sites.ids[rank] for rank in chosen]
    by_id: dict[str, Any] = {
        name: {**getattr(network, name), **{site: given[site] for site in ids if site in given}}
        for name in _BY_ID
        for given in [getattr(sites, name)]
    }
    positions = [*network.positions, *(sites.positions[rank] for rank in chosen)]
    return attrs.evolve(network, ids=[*network.ids, *ids], positions=positions, **by_id)
