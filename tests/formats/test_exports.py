"""The less usual shapes in which programs write graphs, neighbours, matrices and tracks."""

import json

import pytest

PATH = {("0", "1"), ("1", "0"), ("1", "2"), ("2", "1")}
NODES = [{"id": node, "x": 9 * node, "y": 0} for node in range(3)]
REPORTS = [{"node_id": 1, "neighbors": [{"node_id": 0}]}, {"node_id": 1, "neighbors": [{"node_id": 2}]}]
ALIKE = {
    "networkx's adjacency": {"nodes": NODES, "adjacency": [[{"id": 1}], [{"id": 0}, {"id": 2}], [{"id": 1}]]},
    "networkx's tuples": {"edges": [{"source": [0], "target": [1]}, {"source": [1], "target": [2]}]},
    "connections": {"nodes": NODES, "connections": [{"from": 0, "to": 1}, {"from": 2, "to": 1}]},
    "graphology": {"nodes": [{"key": key} for key in "102"], "edges": [["0", "1"], ["1", "2"]]},
    "wrapped reports": {"neighbors": [{"node_id": 1, "neighbor_id": other} for other in (0, 2)]},
    "ZHA": [{"ieee": "1", "name": "a lamp", "neighbors": [{"ieee": "0"}, {"ieee": "2"}]}],
    "jq's output": "".join(json.dumps(report, indent=2) + "\n" for report in REPORTS),
    "reports with positions": "node,neighbor,lat,lon\n1,0,47.1,8.1\n1,2,47.1,8.1\n",
    "a JSON matrix": [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
    "numpy's matrix": "[[0. 1. 0.]\n [1. 0. 1.]\n [0. 1. 0.]]\n",
}


@pytest.mark.parametrize("style", ALIKE)
def test_a_graph_reads_like_a_plain_list_of_links(read, pairs, style):
    content = ALIKE[style]
    assert set(pairs(read(content if isinstance(content, str) else json.dumps(content)))) == PATH


def test_r_names_the_columns_of_a_matrix_unlike_its_rows(read, pairs):
    network = read('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,0\n"3",0,0,0\n')
    assert (network.ids, set(pairs(network))) == (("1", "2", "3"), {("1", "2"), ("2", "1")})


def test_a_node_is_one_by_its_number_its_id_and_its_name(read, samples):
    network = read(samples / "neighbours.json")
    assert network.ids == ("168496129", "!0a0b0c02", "168496131", "dell")
    assert (network.snrs[1, 0], network.snrs[0, 1], network.snrs[1, 3]) == (5, 4.5, 0)
    graph = {"nodes": [{"id": "!0000000a"}, {"id": "11"}], "links": [{"source": 10, "target": "!0000000b"}]}
    assert read(json.dumps(graph)).links == {(0, 1): 1, (1, 0): 1}


@pytest.mark.parametrize(
    "text",
    [
        "advName,advLat,advLon\nA,3100000,8100000\nB,3110000,8120000\n",
        "longName,latitude,longitude\nA,31000000,81000000\nB,31100000,81200000\n",
        "X,Y,name,lat,lon\n8.1,3.1,A,3.1,8.1\n8.12,3.11,B,3.11,8.12\n",
        "WKT,name\nMULTIPOINT ((8.1 3.1)),A\nMULTIPOINT ((8.12 3.11)),B\n",
        "│ N │ Latitude │ Longitude │\n│ 1 │ 3.1° │ 8.1° │\n│ 2 │ 3.11° │ 8.12° │\n",
        '{"data": [{"lat": 3.1, "lon": 8.1}, {"lat": 3.11, "lon": 8.12}], "links": [{"href": "next"}]}',
        '{"nodes": [{"lat": 3.1, "lon": 8.1}, {"lat": 3.11, "lon": 8.12}], "links": null}',
    ],
    ids=lambda value: value[:25],
)
def test_a_list_reads_like_plain_degrees(read, text):
    network = read(text)
    assert (network.positions, network.links) == (read("lat,lon\n3.1,8.1\n3.11,8.12\n").positions, None)


def test_a_placemark_above_the_ground_is_an_antenna(read):
    point = "<altitudeMode>relativeToGround</altitudeMode><coordinates>8.1,47.1,12</coordinates>"
    network = read(f"<kml><Placemark><name>a</name><Point>{point}</Point></Placemark></kml>")
    assert (network.radios, network.positions) == ({"a": {"height": 12}}, [[0, 0]])


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("date,time,id", "2024/05/01,23:59:59,a", "2024/05/02,0:00:01,a"),
        ("time,uav", "10:00:00,a", "10:00:02,a"),
        ("time_us,id,taxi_id", "0,1,a", "2000000,2,a"),
    ],
)
def test_a_track_has_its_node_and_time_in_many_forms(read, header, first, second):
    assert read(f"{header},x\n{first},1\n{second},5\n").tracks == [[(0, 1), (2, 5)]]


def test_points_of_a_map_that_recur_in_time_are_tracks(read):
    geometry = {"type": "Point", "coordinates": [8.1, 47.1]}
    features = [{"geometry": geometry, "properties": {"node": "a", "time": time}} for time in (0, 5)]
    network = read(json.dumps({"type": "FeatureCollection", "features": features}))
    assert network.tracks == [[(0, 0, 0), (5, 0, 0)]]
