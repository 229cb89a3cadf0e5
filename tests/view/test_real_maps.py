"""Maps and exports of a mesh in degrees, with some links observed and a hill to its east."""

import json
import math
import random
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import emulator
from emulator.explain.answers import about_node
from emulator.explain.evidence import open_evidence
from emulator.runs.stored import open_run
from emulator.scenario.build import build_world
from emulator.view.drawing import lay_out, panels
from emulator.view.geo_export import geojson, kml
from emulator.view.layout import pairs
from emulator.view.network_map import Panel, before_and_after, map_picture
from emulator.view.relief import relief
from emulator.world.signal.terrain import Ground

ODD = "<b>&\uffff"
KML = {"": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def mesh(tmp_path_factory):
    """The keys of the scenario, each node's longitude and latitude, and the pairs that were seen."""
    import rasterio

    folder, chance = tmp_path_factory.mktemp("mesh"), random.Random(3)
    spots = {
        f"n{n}": [round(chance.uniform(8, 8.06), 5), round(chance.uniform(47, 47.04), 5)] for n in range(30)
    }
    rows = [f"{node},{ODD if node == 'n0' else node},{lat},{lon}" for node, (lon, lat) in spots.items()]
    (folder / "nodes.csv").write_text("\n".join(["id,name,lat,lon", *rows]), encoding="utf-8")
    near = combinations(list(spots)[:22], 2)
    seen = {(a, b) for a, b in near if math.dist(spots[a], spots[b]) < 0.02 * chance.lognormvariate(0, 0.4)}
    (folder / "seen.csv").write_text("\n".join(["source,target", *map(",".join, sorted(seen))]))
    hill = 400 + 300 * np.exp(-(np.hypot(*(np.indices((60, 60)) - [[[30]], [[38]]])) ** 2) / 20)
    grid = {"width": 60, "height": 60, "transform": rasterio.Affine(0.002, 0, 7.97, 0, -0.002, 47.08)}
    with rasterio.open(folder / "hill.tif", "w", count=1, dtype="float64", crs="EPSG:4326", **grid) as file:
        file.write(hill, 1)
    names = {"file": "nodes.csv", "observed": "seen.csv", "terrain": "hill.tif"}
    topology = {key: str(folder / name) for key, name in names.items()}
    return {"topology": topology, "radio": {"model": "lora"}, "protocol": "flooding"}, spots, seen


@pytest.fixture(scope="module")
def network(mesh):
    scenario = emulator.load(mesh[0])
    return scenario, build_world(scenario)


def texts(svg):
    return {each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")}


def test_geojson_has_each_node_where_its_file_put_it_and_each_links_origin(mesh, network):
    _, spots, seen = mesh
    features = json.loads(geojson(*network, columns={"heard": [0.5, None] * 15}))["features"]
    nodes, links = features[:30], features[30:]
    assert {each["properties"]["id"]: each["geometry"]["coordinates"] for each in nodes} == spots
    assert [each["properties"].get("heard") for each in nodes[:2]] == [0.5, None]
    assert all(400 <= each["properties"]["ground_m"] <= 700 for each in nodes)
    by_pair = {(each["properties"]["source"], each["properties"]["target"]): each for each in links}
    assert len(by_pair) == len(pairs(network[1], 0)) > len(seen)
    for (a, b), link in by_pair.items():
        assert link["geometry"]["coordinates"] == [spots[a], spots[b]]
        assert link["properties"]["origin"] == ("observed" if (a, b) in seen else "predicted")
        assert (a, b) in seen or 0 < link["properties"]["chance"] <= 1


def test_kml_is_valid_with_any_name_and_has_a_folder_for_each_origin(mesh, network):
    _, spots, seen = mesh
    folders = ElementTree.fromstring(kml(*network)).iterfind("Document/Folder", KML)
    marks = {each.findtext("name", namespaces=KML): each.findall("Placemark", KML) for each in folders}
    assert marks.keys() == {"Nodes", "Observed links", "Predicted links"}
    assert (len(marks["Nodes"]), len(marks["Observed links"])) == (30, len(seen))
    assert marks["Nodes"][0].findtext("name", namespaces=KML) == "<b>&\\uffff"
    assert json.loads(f"[{marks['Nodes'][0].findtext('Point/coordinates', namespaces=KML)}]") == spots["n0"]


@pytest.mark.parametrize("name", ["mesh.geojson", "mesh.kml"])
def test_an_export_needs_degrees_and_replaces_only_its_own_file(tssemu, name):
    Path("nodes.csv").write_text("id,lat,lon\na,-17,179.999\nb,-17.002,-179.999\n")
    Path("flat.csv").write_text("id,x,y\na,0,0\nb,5,0\n")
    options = "--set", "radio.range=2000", "--out", name
    refused = tssemu("topology", "flat.csv", *options)
    assert refused.exit_code == 2 and "latitudes" in refused.stderr and not Path(name).exists()
    assert [tssemu("topology", "nodes.csv", *options).exit_code for _ in range(2)] == [0, 0]
    assert emulator.load(name, {"radio.range": 2000}).network.ids == ("a", "b")
    if name.endswith("geojson"):  # a line must not go round the world
        east, west = json.loads(Path(name).read_text())["features"][2]["geometry"]["coordinates"]
        assert (east[1], west[0]) == (pytest.approx([180, -17.001]), pytest.approx([-180, -17.001]))
    Path(name).write_text("my own work")
    assert "--force" in tssemu("topology", "nodes.csv", *options).stderr


def test_a_map_has_the_terrain_a_scale_bar_and_both_kinds_of_link(network):
    svg = map_picture(*network)
    assert b"<image" in svg and b"stroke-dasharray" in svg
    assert {"observed link", "predicted link, one draw", "ground at 400 m", "1 km, north is up"} <= texts(svg)


def test_the_hill_is_drawn_where_it_stands_and_lit_from_the_north_west():
    rows, columns = np.indices((41, 81))
    elevations = (500 - 20 * np.hypot(rows - 30, columns - 60)).clip(100).astype(np.float32)
    elevations[0, 0] = np.nan
    shaded = relief(Ground(elevations, west=1000, south=2000, cell=50))
    assert shaded.extent == (975, 5025, 1975, 4025)
    brightness, opacity = shaded.pixels[..., :3].sum(axis=2), shaded.pixels[..., 3]
    assert brightness[5, 55] > brightness[15, 65] + 0.5  # the top is in row 10 from the north
    assert np.argwhere(opacity == 0).tolist() == [[40, 0]]


def test_an_arrow_points_to_the_node_that_hears():
    topology = {"positions": {"a": [0, 0], "b": [0, 10], "c": [10, 10]}}
    radio = {"model": "802.15.4", "power": -40, "nodes": {"b": {"power": 0}}}
    scenario = emulator.load({"topology": topology, "radio": radio})
    with panels([(scenario, build_world(scenario))], 0) as (figure, [picture]):
        picture.links("grey")
        lay_out(figure, [picture], [""])
        arrows = picture.axes.collections[-1]
    assert list(zip(arrows.U, arrows.V, strict=True)) == [(0, -1), (1, 0)]
    assert "one-way link" in picture.legend


def test_before_and_after_share_a_legend_in_which_a_role_keeps_its_mark():
    keys = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "protocol": "meshtastic"}
    sides = [emulator.load(keys, {"topology.roles": {"b": role}}) for role in ("client", "router")]
    before, after = (
        Panel(each, build_world(each), f"side {n}", [n, 1, None]) for n, each in enumerate(sides)
    )
    svg = before_and_after(before, after._replace(highlighted=[1], highlight_label="changes"))
    assert {"side 0", "side 1", "client", "router", "no role", "changes"} <= texts(svg)


def test_explain_says_which_links_of_a_route_or_a_miss_were_observed(mesh, tssemu):
    keys, _, seen = mesh
    emulator.run(
        emulator.load(keys, {"protocol": "meshtastic", "protocol.hop_limit": 1}), log="decisions", out="run"
    )
    run = open_run(Path("run"))
    with open_evidence(run, [0]) as evidence:
        answers = [about_node(evidence, node) for node in range(30)]
    assert any("that were observed" in note for note in answers[0]["notes"])
    told = set()
    for (part,) in (answer["broadcasts"] for answer in answers):
        hops = [(a["node"], b["node"], b.get("link")) for a, b in pairwise(part["route"])]
        if (miss := part["missed"]) and miss["peer"]:
            hops = [(miss["peer"], miss["at"], miss["link"])]
        for a, b, link in hops:
            assert (link == "observed") == ((a, b) in seen or (b, a) in seen)
            assert link != "predicted" or "predicted" in " ".join(part["story"])
            told.add((part["covered"], link))
        if {link for *_, link in hops} == {"observed"}:
            assert "was observed." in " ".join(part["story"])
    assert told >= {(True, "observed"), (True, "predicted"), (False, "observed")}


def test_the_page_shades_the_terrain_under_the_nodes_and_tells_the_links_apart(mesh, network, show):
    page = show(mesh[0])
    page.wait_for_function("() => map.linksDrawnFor.endsWith('true')")
    assert all(
        each in page.inner_text("#symbols") for each in ("observed link", "predicted link", "ground at")
    )
    assert "that were observed" in page.inner_text("#notes")
    assert page.evaluate("data.map.uncertain.filter((each) => !each).length") == len(mesh[2])
    # Without its links, the backdrop is brownest at the top of the hill.
    brownest = """() => {
        Object.assign(data.map, { links: [], oneWay: [] });
        map.linksDrawnFor = null;
        map.draw();
        const { width, height } = map.backdrop;
        const pixels = map.backdrop.getContext('2d').getImageData(0, 0, width, height).data;
        const brown = (n) => (pixels[4 * n + 3] === 255 ? pixels[4 * n] / pixels[4 * n + 1] : 0);
        const brownPixels = [...Array(width * height).keys()].filter((n) => brown(n) > 1.07);
        const mean = (of) => brownPixels.reduce((sum, n) => sum + of(n), 0) / brownPixels.length;
        const fromFirstNode = [mean((n) => n % width) - map.x[0], map.y[0] - mean((n) => n / width)];
        return fromFirstNode.map((each) => each / map.scale / data.map.metre);
    }"""
    ground = network[0].terrain.ground
    row, column = np.unravel_index(np.nanargmax(ground.elevations), ground.elevations.shape)
    top = np.array([ground.west + column * ground.cell, ground.south + row * ground.cell])
    assert page.evaluate(brownest) == pytest.approx(top - network[0].network.positions[0][:2], abs=150)
