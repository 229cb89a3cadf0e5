"""Lists of nodes, as their producers really write them."""

import io
import json
import zipfile

import pytest

from emulator.formats import NodeFinder, xml_text

TWO = "name,lat,lon\nA,47.1,8.1\nB,47.11,8.12\n"
A, B = {"lat": 47.1, "lon": 8.1}, {"lat": 47.11, "lon": 8.12}


def point(name, *coordinates):
    geometry = {"type": "Point", "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "properties": {"name": name, "x": 9}, "geometry": geometry}


ALIKE = {
    "a bare list": [{"name": "A", **A}, {"name": "B", **B}, {"name": "C", "lat": None, "lon": None}],
    "keyed by id": {"A": A, "B": B},
    "in a reply": {"links": {"next": None}, "data": {"items": [{"id": "A", **A}, {"id": "B", **B}]}},
    "with no links": {"nodes": [{"id": "A", **A}, {"id": "B", **B}], "links": []},
    "nested": {"nodes": [{"nodeinfo": {"hostname": n, "location": at}} for n, at in (("A", A), ("B", B))]},
    "in ten-millionths": [
        {"longName": "A", "latitudeI": 471000000, "longitudeI": 81000000},
        {"longName": "B", "latitudeI": 471100000, "longitudeI": 81200000},
    ],
    "meshcore-cli": {
        key: {"public_key": key, "adv_name": key.upper(), "adv_lat": at["lat"], "adv_lon": at["lon"]}
        for key, at in (("a", A), ("c", {"lat": 0.0, "lon": 0.0}), ("b", B))
    },
    "geojson": {
        "type": "FeatureCollection",
        "features": [
            point("A", 8.1, 47.1),
            {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}},
            point("C"),
            point("B", 8.12, 47.11),
        ],
    },
    "json lines": f"{json.dumps({'id': 'A', **A})}\n{json.dumps({'id': 'B', **B})}\n",
    "lon first": 'name,"lon, lat"\nA,"8.1, 47.1"\nB,"8.12, 47.11"\n',
    "any name over pairs": "Name;Wo\nA;47.100, 8.100\nB;47.110, 8.120\nC;\n",
    "wkt": 'name,geometry\nA,POINT (8.1 47.1)\nL,"LINESTRING (1 2, 3 4)"\nB,POINT Z (8.12 47.11 4)\n',
    "wkt and tabs": "WKT\tname\nPOINT (8.1 47.1)\tA\nPOINT (8.12 47.11)\tB\n",
    "no fix": TWO + "C,0,0\nD,N/A,8.1\n",
    "a bearing": "name,lat,lon,direction\nA,47.1,8.1,W\nB,47.11,8.12,E\n",
    "windows console": "| N | User | Latitude | Longitude |\n| 1 | A | 47.1000┬░ | 8.1000┬░ |\n"
    "| 2 | B | 47.1100┬░ | 8.1200┬░ |\n| 3 | C | N/A | N/A |\n".replace("|", "Γöé"),
    "kml": "<kml><Folder><Placemark><name><![CDATA[A]]></name><LookAt><range>1</range></LookAt><Point>"
    "<coordinates>\n 8.1,47.1,500\n</coordinates></Point></Placemark><Placemark><LineString>"
    "<coordinates>1,2 3,4</coordinates></LineString></Placemark></Folder><Placemark><name>B</name>"
    "<MultiGeometry><Point><coordinates>8.12,47.11</coordinates></Point></MultiGeometry></Placemark></kml>",
    "gpx": '<gpx><wpt lat="47.1" lon="8.1"><name>A</name><time>2024-01-01T00:00:00Z</time></wpt><trk><trkseg>'
    '<trkpt lat="1" lon="2"/></trkseg></trk><wpt lat="47.11" lon="8.12"><name>B</name></wpt></gpx>',
}


@pytest.mark.parametrize("style", ALIKE)
def test_a_list_reads_like_a_plain_table(read, style):
    content = ALIKE[style]
    network = read(content if isinstance(content, str) else json.dumps(content))
    assert [network.names.get(node, node) for node in network.ids] == ["A", "B"]
    assert network.positions == read(TWO).positions


@pytest.mark.parametrize(
    ("style", "words"),
    [("geojson", "lines and areas left out"), ("gpx", "tracks and routes"), ("no fix", "2 of 4: 'D', 'C'")],
)
def test_what_is_left_out_is_a_warning(read, style, words):
    content = ALIKE[style]
    assert words in " ".join(read(content if isinstance(content, str) else json.dumps(content)).warnings)


def test_a_kmz_is_its_map(read):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", ALIKE["kml"])
    assert read(packed.getvalue()).positions == read(TWO).positions


def test_far_nodes_are_named_and_those_off_the_map_left_out(read):
    town = "name,lat,lon\n" + "".join(f"n{i},47.1{i},8.1\n" for i in range(8))
    assert "may be wrong: 'peak' at 96 km" in read(town + "peak,48,8.1\n").warnings[0]
    assert "more than 500 km from the others: 1 of 9: 'far'" in read(town + "far,30,-90\n").warnings[0]
    assert len(read("lat,lon\n0,0\n0,0.001\n0.001,0.001\n").ids) == 3  # these really are at 0, 0


def test_meshtastic_leaves_defaults_out_and_prints_more_after_the_nodes(read):
    at = {"latitudeI": 471000000, "longitudeI": 81000000}
    nodes = {
        "!00000001": {"num": 1, "user": {"id": "!00000001", "longName": "A"}, "position": at},
        "2": {"num": 2, "position": {"latitude": 47.11, "longitude": 8.12, "precisionBits": 13}},
        "!00000003": {"num": 3, "user": {"id": "!00000003", "longName": "C"}, "position": {"time": 5}},
    }
    network = read(f"Owner: A (a)\n\nNodes in mesh: {json.dumps(nodes, indent=2)}\n\nPreferences: {{\n}}\n")
    assert (network.ids, network.role_words) == (("!00000001", "!00000002"), {"!00000001": "client"})
    assert network.positions == read(TWO).positions
    assert "'C' (!00000003)" in network.warnings[0] and "blur their position" in network.warnings[1]


def test_a_node_answers_to_every_id_and_name_in_its_row(read, inputs):
    finder = NodeFinder(read(inputs / "meshtastic-export-nofix.csv"))
    assert {finder.find(text, "", parts=False) for text in ("!0a0b0c02", "Brook", "BRK")} == {"168496130"}


@pytest.mark.parametrize(
    ("header", "cells", "radio"),
    [
        ("altitude,Antenna height (ft),Gain,TX power (mW)", "400,10,2 dBd,100", (3.048, 4.15, 20)),
        ("height,gain,power", "12,5.8,27", (12, 5.8, 27)),
        ("altitude,height", "400,12", (12, None, None)),
        ("height,power", "412,solar", (None, None, None)),  # alone, a height may be an altitude
        ("altitude,txPower", "412,999", (None, None, None)),
    ],
)
def test_a_radio_comes_from_its_own_columns(read, header, cells, radio):
    found = read(f"id,lat,lon,{header}\na,47,8,{cells}\n").radios.get("a", {})
    assert tuple(map(found.get, ("height", "gain", "power"))) == radio


def test_meshtasticator_gives_gains_and_heights(read):
    network = read("0: {x: 1, y: 2, z: 9, antennaGain: 3, isRepeater: true}\n")
    assert (network.radios, network.role_words) == ({"0": {"gain": 3, "height": 9}}, {"0": "repeater"})


@pytest.mark.parametrize(
    ("header", "cells", "word"),
    [
        ("Role", "Router Late", "router_late"),
        ("hw_model,role", "TBEAM,11", "router_late"),
        ("public_key,type", "ab,3.0", "room_server"),
        ("type", "EndDevice", "end_device"),
        ("type", "sensor", None),
        ("role", "2", None),
    ],
)
def test_a_role_is_known_by_its_word_or_by_its_firmwares_number(read, header, cells, word):
    assert read(f"id,x,{header}\na,0,{cells}\n").role_words.get("a") == word


def test_a_log_of_positions_is_a_trace(read):
    network = read(
        "id,node_id,timestamp,lat,lon\n1,a,2024-01-01T10:00:00Z,47.1,8.1\n2,b,2024-01-01T11:00:10+01:00,47.1,8.1\n"
        "3,a,2024-01-01T10:01:00Z,47.101,8.1\n4,b,2024-01-01T10:02:00Z,0,0\n"
    )
    assert [[waypoint[0] for waypoint in track] for track in network.tracks] == [[0, 60], [10]]
    assert network.tracks[0][1][2] - network.tracks[0][0][2] == pytest.approx(111.2, abs=0.1)
    assert read("node,time (ms),x\na,0,1\na,1500,2\n").tracks == [[(0, 1), (1.5, 2)]]


def test_cooja_of_either_age_and_with_a_directed_medium(read, pairs):
    config = "<interface_config>{}</interface_config>"
    mote = f"<mote>{config.format('a.Position{}')}{config.format('<id>{}</id>')}</mote>"
    motes = mote.format('<pos x="1" y="2"/>', 7) + mote.format("<x>3</x><y>4</y><z>0.0</z>", 9)
    plugin = "<plugin><mote>0</mote></plugin>"
    text = f"<simconf><simulation>{{}}<motetype>{motes}</motetype></simulation>{plugin}</simconf>"
    network = read(text.format("<radiomedium><transmitting_range>14</transmitting_range></radiomedium>"))
    assert (network.ids, network.positions, network.range) == (("7", "9"), [[1, 2], [3, 4]], 14)
    edge = "<edge><source>9</source><dest><radio>7</radio><ratio>0.9</ratio></dest></edge>"
    assert pairs(read(text.format(f"<radiomedium>a.DirectedGraphMedium{edge}</radiomedium>"))) == {
        ("9", "7"): 0.9
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\na,0,0\nb,0,0\n", "none of its 2 nodes has a position"),
        ("name,lat,lon\na,47376900,8541700\n", "millionths or ten-millionths"),
        ('name,position\na,"10.5, 20.5"\nb,"30.0, 4.5"\n', "could be degrees or metres"),
        ("name,wkt\na,POINT (465000 5247000)\n", "topology.units"),
        ("id,x,y\na,1,2\nb;3;4\nc,5,6\nd,7,8\n", "f:3: x is missing"),
        ('[{"name": "a", "at": [8.1, 47.1]}]', "the keys 'name', 'at.0', 'at.1'"),
        (json.dumps({"roofs": [A], "masts": [B]}), "several lists of nodes"),
        ('{"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:3857"}}}', "not in degrees"),
        ('<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>', "the map has no points"),
    ],
    ids=lambda value: value[:25],
)
def test_a_doubtful_list_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("root", ["kml", "gpx", "simconf", "graphml"])
def test_no_xml_reader_takes_an_entity(refusal, root):
    for entity in '"aa"', 'SYSTEM "secret.txt"':
        assert "declares an entity" in refusal(
            f"<!DOCTYPE {root} [<!ENTITY a {entity}>]><{root}>&a;</{root}>"
        )
    assert "nested deeper" in refusal(f"<{root}>" + "<a>" * 100)


def test_one_element_cannot_fill_the_memory(refusal, monkeypatch):
    monkeypatch.setattr(xml_text, "HELD", 5)
    assert "limit of 5 others" in refusal(f"<kml><Placemark>{'<a/>' * 6}</Placemark></kml>")
