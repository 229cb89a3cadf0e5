"""Read `topology.terrain`: the ground under the nodes, and the loss on the path between each two.

The paths are worked out when the scenario is loaded. They then take the raster's place among its input
files, so that every variant, run and worker of a study reuses them.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from emulator.errors import InputError
from emulator.formats import Network
from emulator.formats.geo import to_degrees
from emulator.formats.reading import quote, some
from emulator.limits import PAIRED_NODES, TERRAIN_SAMPLES
from emulator.scenario import terrain_file
from emulator.scenario.antennas import antenna_column, frequency_of
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Scenario
from emulator.scenario.sites import with_sites
from emulator.world.radio import RadioSettings
from emulator.world.signal.terrain import Ground, Terrain, samples_needed, trace_paths
from emulator.world.streams import Bools, Floats

_KEY = "topology.terrain"
_SIDE = 1500  # the most cells along the network's longer side, margins included
_MAX_CELLS = 16_000_000  # which only sites far outside the network can reach
_MARGIN = 0.1  # of the network's longer side, for the maps
_LEAST_MARGIN = 100.0  # metres


def with_terrain(scenario: Scenario, inputs: Inputs) -> Scenario:
    """The scenario with its terrain, if it names any, and with notes on how the raster was used."""
    name, network, sites = scenario.topology.terrain, scenario.network, scenario.sites
    if name is None:
        return scenario
    if network.positions is None or len(network.positions[0]) < 2 or scenario.mobility is not None:
        fix = "give a file of nodes with their latitudes and longitudes, and no mobility"
        raise inputs.origin.error(_KEY, "it needs nodes that stand still, each with its place on a map", fix)
    # The paths to all sites are worked out, so that variants with other sites need no raster.
    count, everything = len(network.ids), network
    if sites is not None:
        everything = with_sites(
            network, sites, [i for i, site in enumerate(sites.ids) if site not in network.ids]
        )
    terrain = _read(name, everything, count - len(scenario.topology.add or ()), scenario.radio, inputs)
    terrain = terrain if everything is network else terrain.among(range(count))
    return attrs.evolve(
        scenario,
        terrain=terrain,
        network=_with_notes(network, terrain),
        origin=attrs.evolve(scenario.origin, files=inputs.used),
    )


def _read(name: str, network: Network, own: int, radio: RadioSettings, inputs: Inputs) -> Terrain:
    """The terrain of a network's nodes, of which the first `own` exist and the rest are sites for more."""
    origin = inputs.origin
    if len(network.ids) > PAIRED_NODES:
        cause = f"{len(network.ids):,} nodes are past the limit of {PAIRED_NODES:,} for terrain"
        raise origin.error(_KEY, cause, "cut the network to one region")
    places = np.array(network.positions, dtype=float)[:, :2]
    antennas = np.column_stack([places, antenna_column(network, radio, "height")])
    frequency, known = frequency_of(radio), _stored(name, network, places, inputs)
    if known is not None and known.frequency == frequency and (rows := _rows(antennas, known.antennas)):
        return known.among(rows)
    if (samples := samples_needed(antennas)) > TERRAIN_SAMPLES:
        cause = f"the paths need {samples:,} samples of the ground, past the limit of {TERRAIN_SAMPLES:,}"
        raise origin.error(_KEY, cause, "cut the network to one region")
    ground = _from_raster(name, network, places, own, inputs) if known is None else known.ground
    inputs.used[name] = terrain_file.pack(trace_paths(ground, antennas, frequency), network.centre)
    return terrain_file.unpack(inputs.used[name])[0]  # as rounded there, so that a worker agrees


def _with_notes(network: Network, terrain: Terrain) -> Network:
    notes, warnings = [f"the ground is kept on a grid of {terrain.ground.cell:.3g} m"], []
    if network.centre is None:
        warnings.append("the nodes are given in metres, which are taken to be the raster's own coordinates.")
    if terrain.over_voids:
        warnings.append(
            f"paths that cross a void in the terrain, or leave the raster: {terrain.over_voids:,}. The "
            "ground there is taken to be level with the nearest that is known, so a hill may be missed."
        )
    return attrs.evolve(
        network, notes=(*network.notes, *notes, *warnings), warnings=(*network.warnings, *warnings)
    )


def _stored(name: str, network: Network, places: Floats, inputs: Inputs) -> Terrain | None:
    """The terrain that was worked out earlier for these places. None means that the raster must be read."""
    origin, on_disk = inputs.origin, False
    if not origin.sealed:
        on_disk = _is_packed(name, inputs)
        if not on_disk and name not in origin.files:
            return None
    data = inputs.read(name, _KEY, terrain_file.MAX_BYTES, "name the raster itself")
    try:
        terrain, centre = terrain_file.unpack(data)
    except ValueError:
        raise origin.error(_KEY, f"{name} is damaged", "name the raster that it was made from") from None
    if centre == tuple(network.centre or ()) and _rows(places, terrain.antennas[:, :2]):
        return terrain
    if origin.sealed or on_disk:
        raise origin.error(_KEY, f"{name} holds the terrain of other nodes", "name the raster itself")
    return None


def _is_packed(name: str, inputs: Inputs) -> bool:
    path = inputs.path(name)
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return terrain_file.is_packed(file.read(64))
    except (OSError, ValueError):
        return False  # reading it as a raster gives the message


def _rows(wanted: Floats, known: Floats) -> Sequence[int] | None:
    """Where each wanted row stands among the known ones, or None if one is missing."""
    ranks = {tuple(row): rank for rank, row in enumerate(known.tolist())}
    rows = [ranks.get(tuple(row), -1) for row in wanted.tolist()]
    return None if -1 in rows else rows


def _from_raster(name: str, network: Network, places: Floats, own: int, inputs: Inputs) -> Ground:
    from emulator.formats.raster import Rasters

    path = inputs.path(name)
    try:
        if not path.exists():
            fix = "check the path, which is relative to the scenario; nothing is downloaded"
            raise InputError(str(path), "there is no such file or folder", fix)
        rasters = Rasters(path, in_degrees=network.centre is not None)
        _check_nodes(str(path), network, *rasters.sample(*_on_raster(network, places).T))
        west, south, cell, shape = _grid(str(path), places, own, rasters.pixel)
        rows, columns = np.indices(shape)
        points = np.column_stack([west + cell * columns.ravel(), south + cell * rows.ravel()])
        elevations = rasters.sample(*(axis.reshape(shape) for axis in _on_raster(network, points).T))[0]
    except InputError as error:
        raise inputs.origin.error(_KEY, f"{error.where}: {error.cause}", error.fix) from None
    except (OSError, ValueError) as error:
        cause = f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        raise inputs.origin.error(_KEY, cause, "check the path and its permissions") from None
    if np.isnan(elevations).all():
        raise inputs.origin.error(
            _KEY, f"{path} has next to no ground between the nodes", "use a whole raster"
        )
    return Ground(terrain_file.rounded(elevations), west, south, cell)


def _on_raster(network: Network, places: Floats) -> Floats:
    return places if network.centre is None else to_degrees(network.centre, places)[:, ::-1]


def _check_nodes(where: str, network: Network, elevations: Floats, covered: Bools) -> None:
    """Refuse nodes whose ground the raster does not give."""
    for missing, what, fix in (
        (~covered, "outside the raster", "use a larger raster or a folder of tiles, or remove those nodes"),
        (np.isnan(elevations), "on a void in the raster", "use a raster whose voids are filled"),
    ):
        if ranks := np.flatnonzero(missing).tolist():
            assert network.positions is not None
            first = network.positions[ranks[0]][:2]
            first = first if network.centre is None else to_degrees(network.centre, [first])[0].tolist()
            nodes = [quote(network.names.get(network.ids[rank], network.ids[rank])) for rank in ranks]
            nodes[0] += f" (at {first[0]:.5f}, {first[1]:.5f})"
            lie = "1 node lies" if len(ranks) == 1 else f"{len(ranks):,} nodes lie"
            raise InputError(where, f"{lie} {what}: {some(nodes, 5)}", fix)


def _grid(where: str, places: Floats, own: int, pixel: float) -> tuple[float, float, float, tuple[int, int]]:
    """The corner, cell and shape of a grid under all places.

    Only the network's own nodes set the cell, and the grid's points are multiples of it. So listing sites
    for new nodes changes no path between the others.
    """
    side = float(np.ptp(places[:own], axis=0).max())
    margin = max(_MARGIN * side, _LEAST_MARGIN)
    cell = float(f"{max(pixel / 2, (side + 2 * margin) / _SIDE):.3g}")
    low = np.floor((places.min(axis=0) - margin) / cell)
    columns, rows = (np.ceil((places.max(axis=0) + margin) / cell) - low + 1).astype(int).tolist()
    if rows * columns > _MAX_CELLS:
        raise InputError(where, "some sites lie too far outside the network", "remove the farthest")
    return low[0] * cell, low[1] * cell, cell, (rows, columns)
