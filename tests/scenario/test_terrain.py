import math
import sys
from pathlib import Path

import numpy as np
import pytest

import emulator
from emulator.formats import geo
from emulator.scenario import terrain as terrain_module
from emulator.scenario.build import build_world
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.notes import scenario_notes

rasterio = pytest.importorskip("rasterio")
warp = pytest.importorskip("rasterio.warp")

LAT, LON, EAST = 47.5, 9.0, 75_344.0  # the ridge's place, and the metres in a degree of longitude there
RIDGE = 29.41  # dB, over 10 km with a ridge of 50 m, at 910 MHz and with antennas of 8 m


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nodes.csv").write_text(
        f"id,lat,lon\nwest,{LAT},{LON - 5000 / EAST}\neast,{LAT},{LON + 5000 / EAST}\n"
    )
    raster("hills.tif")


def ridge(lons):
    return 400 + 50 * np.maximum(1 - np.abs(lons - LON) * EAST / 1000, 0)


def raster(name, crs="EPSG:4326", pixel=0.0005, columns=range(-200, 200), edit=None, **options):
    """Write a ridge that runs north, on pixels counted from it."""
    (x,), (y,) = warp.transform("EPSG:4326", crs, [LON], [LAT])
    xs = x + pixel * np.array(columns)
    ground = np.tile(ridge(np.array(warp.transform(crs, "EPSG:4326", xs, [y] * len(xs))[0])), (21, 1))
    if edit:
        edit(ground)
    place = rasterio.Affine(pixel, 0, xs[0] - pixel / 2, 0, -pixel, y + 10.5 * pixel)
    with rasterio.open(name, "w", "GTiff", len(xs), 21, 1, crs, place, "float32", **options) as file:
        file.write(ground, 1)


def load(terrain="hills.tif", **overrides):
    radio = {"model": "lora", "range": 50_000, "height": 8, "frequency": 910e6}
    return emulator.load({"topology": {"file": "nodes.csv", "terrain": terrain}, "radio": radio}, overrides)


def loss(scenario):
    return float(scenario.terrain.losses[0, 1])


@pytest.mark.parametrize(("crs", "pixel"), [("EPSG:4326", 0.0005), ("EPSG:32632", 40), ("EPSG:3857", 60)])
def test_a_ridge_costs_the_same_in_any_projection(crs, pixel):
    raster("other.tif", crs, pixel)
    assert loss(load("other.tif")) == pytest.approx(RIDGE, abs=0.15)


def test_a_folder_of_srtm_tiles():
    Path("tiles").mkdir()
    for west in 8, 9:
        row = ridge(np.linspace(west, west + 1, 1201)).round().astype(">i2")
        Path(f"tiles/N47E00{west}.hgt").write_bytes(row.tobytes() * 1201)
    assert loss(load("tiles")) == pytest.approx(RIDGE, abs=0.2)


def test_nodes_in_metres_lie_in_the_rasters_own_projection():
    raster("utm.tif", "EPSG:32632", 40)
    (x,), (y,) = warp.transform("EPSG:4326", "EPSG:32632", [LON], [LAT])
    Path("nodes.csv").write_text(f"id,x,y\nwest,{x - 5000},{y}\neast,{x + 5000},{y}\n")
    assert loss(load("utm.tif")) == pytest.approx(RIDGE, abs=0.15)
    with pytest.raises(emulator.InputError, match="given in metres"):
        load("hills.tif")


@pytest.mark.parametrize("keys", [{}, {"radio.model": "slotted"}, {"radio.range": None, "radio.power": 30}])
def test_the_loss_comes_off_the_margin_both_ways(keys):
    def margins(**more):
        return build_world(load(**keys, **more)).signals.margins(np.array([0, 1]), np.array([1, 0]), 0)

    free = margins(**{"radio.path_loss": {"shadowing": 0, "terrain_weight": 0}})
    assert free - margins() == pytest.approx([RIDGE, RIDGE], abs=0.15)
    if not keys:
        assert free[0] == pytest.approx(30 * math.log10(5), abs=0.01)
        assert build_world(load()).links(0).hearers == [[], []]


def test_heights_come_from_the_file_and_altitudes_play_no_part():
    first, *rows = Path("nodes.csv").read_text().splitlines()
    Path("nodes.csv").write_text(
        "\n".join([f"{first},alt,antenna_height", *(f"{row},3000,8" for row in rows)])
    )
    assert loss(load(**{"radio.height": 300})) == pytest.approx(RIDGE, abs=0.15)
    assert loss(load(**{"radio.nodes": {"west": {"height": 300}}})) == 0


def test_paths_are_worked_out_once_and_then_need_neither_raster_nor_rasterio(monkeypatch):
    Path("sites.csv").write_text(f"name,lat,lon\nspare,{LAT},{LON + 0.09}\ntop,{LAT},{LON}\n")
    alone, scenario = loss(load()), load(**{"topology.sites": "sites.csv"})
    Path("hills.tif").unlink()
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert loss(emulator.load(scenario, {"radio.height": 30})) < alone - 3
    monkeypatch.delattr(terrain_module, "trace_paths")
    relayed = unbundle(bundle(emulator.load(scenario, {"topology.add": ["top"], "seed": 2})), trusted=True)
    assert loss(relayed) == alone
    assert build_world(relayed).links(0).hearers == [[2], [2], [0, 1]]


@pytest.mark.slow
def test_a_run_folder_opens_and_repeats_without_the_raster(tssemu):
    assert tssemu("new", "n.csv", "--observed", "l.csv", "--terrain", "h.tif").exit_code == 0
    tssemu("new", "deep/mesh.yaml", "--from", "n.csv", "--observed", "l.csv", "--terrain", "h.tif")
    first = tssemu("run", "deep/mesh.yaml", "--out", "first", "--json").stdout
    for name in "n.csv", "l.csv", "h.tif":
        Path(name).unlink()
    assert tssemu("explain", "first").exit_code == 0
    again = tssemu("run", "first/scenario.yaml", "--out", "again", "--json").stdout
    assert '"covered"' in first and again.replace("again", "first") == first


def test_a_void_on_a_path_gets_a_note_and_one_under_a_node_is_refused():
    assert "void" not in " ".join(scenario_notes(load()))
    raster("gap.tif", edit=lambda ground: ground[:, 100:120].fill(-32768))
    assert loss(load("gap.tif")) == pytest.approx(RIDGE, abs=0.15)
    assert "void" in " ".join(scenario_notes(load("gap.tif")))
    raster("hole.tif", edit=lambda ground: ground[:, 320:].fill(-1), nodata=-1)
    with pytest.raises(emulator.InputError, match="1 node lies on a void in the raster: 'east'"):
        load("hole.tif")


def test_a_node_outside_the_raster_is_named():
    raster("half.tif", columns=range(200))
    with pytest.raises(emulator.InputError, match=r"outside the raster: 'west' \(at 47.50000, 8.93"):
        load("half.tif")


VRT = b"""<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Float32" band="1">
<SimpleSource><SourceFilename relativeToVRT="1">hills.tif</SourceFilename></SimpleSource>
</VRTRasterBand></VRTDataset>"""


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("pointer.tif", VRT, "neither a GeoTIFF"),
        ("N47E009.hgt", VRT, "must be whole"),
        ("tile.zip", b"PK\x03\x04", "unpack it"),
        ("cut.tif", b"II*\0\x08\0\0\0", "cannot be read as a raster"),
        ("terrain.npz", b"PK\x03\x04tssemu_terrain", "damaged"),
        ("absent.tif", None, "nothing is downloaded"),
    ],
)
def test_only_a_plain_local_raster_is_read(name, contents, message):
    if contents:
        Path(name).write_bytes(contents)
    with pytest.raises(emulator.InputError, match=message):
        load(name)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(emulator.InputError, match=r"tss-emulator\[terrain\]"):
        load()


def test_too_much_work_is_refused_before_the_raster_is_read(monkeypatch):
    monkeypatch.setattr(terrain_module, "TERRAIN_SAMPLES", 50)
    with pytest.raises(emulator.InputError, match="past the limit of 50"):
        load("absent.tif")


@pytest.mark.parametrize("middle", [(47.5, 9), (-41, 179.5), (78, -100), (0.5, 0.5)])
def test_positions_go_back_to_their_degrees(middle):
    degrees = np.array(middle) + np.array([[0, 0], [2, 0.3], [-1.5, -2]])
    Path("nodes.csv").write_text("id,lat,lon\n" + "".join(f"n{lat},{lat},{lon}\n" for lat, lon in degrees))
    network = emulator.load("nodes.csv", {"radio.range": 1}).network
    assert geo.to_degrees(network.centre, network.positions) == pytest.approx(degrees, abs=1e-8)
