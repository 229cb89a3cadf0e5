import math

import pytest

CLEAN = [[0, 1.5], [10.25, -2], [1200.5, 3]]
ALIKE = {
    "semicolons": "id;x;y\na;0;1,5\nb;10,25;-2\nc;1200,5;3\n",
    "thousands points": "id;x;y\na;0;1,5\nb;10,25;-2\nc;1.200,5;3\n",
    "thousands commas": 'id,x,y\na,0,1.5\nb,10.25,-2\nc,"1,200.5",3\n',
    "thousands spaces": "id;x;y\na;0;1,5\nb;10,25;−2\nc;1\xa0200,5;3\n",
    "quoted decimal commas": 'id,x,y\na,0,"1,5"\nb,"10,25",-2\nc,"1200,5",3\n',
    "spaces and decimal commas": "id x y\na 0 1,5\nb 10,25 -2\nc 1200,5 3\n",
    "tabs": "id\tx\ty\na\t0\t1.5\nb\t10.25\t-2\nc\t1200.5\t3\n",
    "aligned with tabs": "id\t\tx\ty\na\t\t0\t\t1.5\nb\t10.25\t-2\nc\t\t1200.5\t3\n",
    "tabs and spaces": "id x\ty\na\t0 1.5\nb\t10.25 -2\nc\t1200.5 3\n",
    "commas and tabs": "id,\tx,\ty\na,\t0,\t1.5\nb,\t10.25,\t-2\nc,\t1200.5,\t3\n",
    "markdown": "| id | x | y |\n|---|---|---|\n| a | 0 | 1.5 |\n| b | 10.25 | -2 |\n| c | 1200.5 | 3 |\n",
    "order and case": "Pos_Y,Battery,NodeID,posX\n1.5,9,a,0\n-2,9,b,10.25\n3,9,c,1200.5\n",
    "quotes and padding": '"id" , "x" , "y"\n"a" , "0" , "1.5"\n b , 10.25 , -2\nc,1200.5,3,\n',
    "title": "Survey, 2024\nRange,25\n,,\nid,x,y\na,0,1.5\n,,\nb,10.25,-2\n\nc,1200.5,3\n",
    "title with x": "Grid 3 x 1\nid x y\na 0 1.5\nb 10.25 -2\nc 1200.5 3\n",
    "title and no header": "Survey of the yard\na,0,1.5\nb,10.25,-2\nc,1200.5,3\n",
    "count and no header": "3\na 0 1.5\nb 10.25 -2\nc 1200.5 3\n",
    "comments": "# a; b\nid,x,y\na,0,1.5 # the sink\n% old\n// d,1,1\nb,10.25,-2\nc,1200.5,3\n",
    "commented header": "# y x name\n# ---\n1.5 0 a\n-2 10.25 b\n3 1200.5 c\n",
    "excel's sep line": "sep=;\nid;x;y\na;0;1.5\nb;10.25;-2\nc;1200.5;3\n",
    "joined files": "id,x,y\na,0,1.5\n\ufeffid,x,y\nb,10.25,-2\nc,1200.5,3\n",
    "total row": "id,x,y\na,0,1.5\nb,10.25,-2\nc,1200.5,3\nTotal,1210.75,2.5\n",
    "units in the header": "id x (km) y [cm]\na 0 150\nb 0.01025 -200\nc 1.2005 300\n",
    "units below the header": "id,x,y\n,km,m\na,0,1.5\nb,0.01025,-2\nc,1.2005,3\n",
    "units in the cells": "id,x,y\na,0 m,1.5m\nb,10.25 m,-2m\nc,1200.5 m,3m\n",
    "unknown names": "Standort;Ost;Nord\na;0;1,5\nb;10,25;-2\nc;1200,5;3\n",
    "pandas index": ",name,x,y\n0,a,0,1.5\n1,b,10.25,-2\n2,c,1200.5,3\n",
    "first unique id": "site,mac,name,x,y\nlab,a,p,0,1.5\nlab,b,q,10.25,-2\nlab,c,r,1200.5,3\n",
    "gap in the heights": "id,x,y,z\na,0,1.5,2\nb,10.25,-2,NA\nc,1200.5,3,\n",
    "two-line cell": 'id,x,y,note\na,0,1.5,"on the\n# roof"\nb,10.25,-2,\nc,1200.5,3,\n',
    "two words for one name": "Node ID X Y\na 0 1.5\nb 10.25 -2\nc 1200.5 3\n",
    "units in the names": "id,posXKm,y_in_cm\na,0,150\nb,0.01025,-200\nc,1.2005,300\n",
    "exponents": "a 0 15e-1\nb +1.025E1 -2.\nc 1.2005e+03 3\n",
}


@pytest.mark.parametrize("style", ALIKE)
def test_a_table_reads_like_a_clean_one(read, style):
    network = read(ALIKE[style])
    assert (network.format, network.ids, network.positions) == ("positions", ("a", "b", "c"), CLEAN)


@pytest.mark.parametrize(
    ("style", "note"),
    [
        ("title", "line 2 skipped as a title: 'Range 25'"),
        ("comments", "comments skipped: 3 (lines 1, 4, 5)"),
        ("joined files", "repeats of the header skipped: 1 (line 3)"),
        ("total row", "line 5 skipped"),
        ("gap in the heights", "heights left out: column 4 'z'"),
        ("order and case", "not used: column 2 'Battery'"),
        ("units in the header", "x in km, y in cm"),
        ("first unique id", "'site' cannot be the id: line 3 repeats 'lab'"),
    ],
)
def test_what_is_left_out_is_noted(read, style, note):
    assert note in "\n".join(read(ALIKE[style]).notes)


def test_ids_stay_as_typed_and_in_order(read, samples):
    assert read(samples / "motes.csv").ids == ("gw-1", "010", "no", "Zoë", "7")
    assert read('id,x\n"#1",0\n"a, b",1\nNode #2,2\n3735928559,3\n').ids == (
        "#1",
        "a, b",
        "Node #2",
        "3735928559",
    )
    assert read("name,x,y\nNode 1,0,5\nNode 2,1,5\n").ids == ("Node 1", "Node 2")


@pytest.mark.parametrize(
    ("text", "ids", "positions"),
    [
        ("0.0 0.0\n10.0 0.0\n20.0 0.0\n0.0 10.0\n", "0123", [[0, 0], [10, 0], [20, 0], [0, 10]]),
        ("x\n0\n5\n", "01", [[0], [5]]),
        ("0\n5\n", "01", [[0], [5]]),
        ("a 0\nb 5\n", "ab", [[0], [5]]),
        ("0.5 1\n2 3\n", "01", [[0.5, 1], [2, 3]]),
        ("1 0 0\n2 10 0\n3 10 10\n", "123", [[0, 0], [10, 0], [10, 10]]),
        ("0,0,0\n1,10,0\n", "01", [[0, 0], [10, 0]]),
        ("1.5 0 0\n2 10 1\n", "01", [[1.5, 0, 0], [2, 10, 1]]),
        ("7 1 2 3\n9 4 5 6\n", "79", [[1, 2, 3], [4, 5, 6]]),
        ("1 hall 0.5 2\n2 yard 9.5 4\n", "12", [[0.5, 2], [9.5, 4]]),
        ("id,x,y\na,1,2\na,3,4\n", "01", [[1, 2], [3, 4]]),
        ("id,x,y\na,1,2\n", "a", [[1, 2]]),
    ],
)
def test_columns_are_told_apart(read, text, ids, positions):
    network = read(text)
    assert (network.ids, network.positions) == (tuple(ids), positions)


@pytest.mark.parametrize(
    ("text", "keys", "first"),
    [
        ("0 0\n10 0\n20 0\n", {"format": "positions"}, [0, 0]),
        ("12 85\n47 31\n90 66\n", {"format": "positions"}, [12, 85]),
        ("5 0 0\n20 7 7\n90 0 3\n", {"columns": {"x": "1", "y": "2", "z": "3"}}, [5, 0, 0]),
        ('id,x\na,"1,250"\n', {"decimal": "point"}, [1250]),
        ('id,x\na,"1,250"\n', {"decimal": "comma"}, [1.25]),
        ("id;x\na;1.250\n", {"decimal": "comma"}, [1250]),
        ("id;x;y\na;1.250;2,5\n", {"decimal": "comma"}, [1250, 2.5]),
        ("id,x,pos_x\na,1,2\n", {"columns": {"x": "POS_X"}}, [2]),
        ("id,p,q,r\na,1,2,3\n", {"columns": {"x": "r", "y": "p"}}, [3, 1]),
        ("id,x_mi,y_mi\na,1.5,2\n", {"columns": {"x": "2", "y": "3"}}, [1.5, 2]),
        ("time,id,x,y\n5,a,1,2\n5,a,2,3\n", {"columns": {"id": "none"}}, [1, 2]),
        ("1.0e+00 2.5 3\n2.0e+00 4 5\n", {"columns": {"id": "1"}}, [2.5, 3]),
        ("id,x (px)\na,3\n", {"units": "ft"}, [0.9144]),
        ("id,x (km),y (km),z\na,1,2,3\n", {"units": "km"}, [1000, 2000, 3000]),
        ("a,51.34,12.37\nb,51.35,12.38\n", {"units": "m"}, [51.34, 12.37]),
    ],
)
def test_an_ambiguity_names_the_key_that_settles_it(read, refusal, text, keys, first):
    assert f"topology.{next(iter(keys))}" in refusal(text)
    assert read(text, **keys).positions[0] == first


def test_keys_override_what_would_be_detected(read):
    assert read("id,x,y,z\na,1,2,3\n", columns={"z": "none", "id": "none"}).positions == [[1, 2]]
    assert read("7,8,9\nid,x,y\na,1,2\n", header=2).ids == ("a",)
    assert read("a;b 1 2.5\n", delimiter="space").ids == ("a;b",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,x,y\na,1,2\nb,1O,2\n", "f:3: x is '1O'"),
        ("a,1O,2.5\nb,1,2\nc,3,4\nd,5,6\n", "f:1: x is '1O'"),
        ("id,x,y\na,1,2\nb,nan,2\n", "f:3: x is 'nan'"),
        ("id,x,y\na,1,2\nb,1e999,2\n", "f:3: x is '1e999'"),
        ("id,x,y\na,1,2\nb,1_0,2\n", "f:3: x is '1_0'"),
        ("id,x,y\na,1,2\nb,2e9,2\n", "f:3: x is 2e+09 m, past the limit"),
        ("id,x,y\na,1,2\nb,1\n", "f:3: y is missing"),
        ("id,x,y\na,1,2\nb,1,5,2,5\n", "f:3: the row has 5 cells"),
        ("id,x,y\na,1 m,2\nb,1 km,2\n", "f:3: x is '1 km'"),
        ('id,x,y\n"a,1,2\nb,1,2\n', "f:2: a quoted cell"),
        ("id;x;y\na;1.5;2\nb;1,5;2\n", "f:3: '1,5' and, on line 2, '1.5'"),
        ("id x y z v\na 1 2 3 9\nb 2 3 9\nc 1 2 3 9\n", "f:3: the row has 4 cells"),
        ("a 1.5 2\nroom 7 1.5 2\nc 3 4\n", "f:2: the row has 4 cells"),
        ("Mote label x y z\na 1 2 3\n", "f:1: the header has 5 names"),
        ("id,x,y\na,12 yd,3 yd\n", "f:2: x is '12 yd'"),
        (f"id,x\na,{'1' * 90_000}x\n", "f:2: x is '111"),
        ("id,lat\na,50\n", "none for lon"),
        ("id,lat,lon\na,120.5,30\n", "f:2: latitude 120.5"),
        ("id,lat,lon\na,50,8\nb,10,20\nc,50.1,8\n", "f:3: the node at 10, 20"),
        (f"id,x\n{'a' * 300},1\n", "limit of 256"),
        (f"id,x\na,{'1' * 200_000}\n", "f:2: the line passes the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(refusal, text, message):
    assert message in refusal(text)


def test_degrees_become_metres_on_the_ellipsoid(read):
    # Lengths of a degree on WGS 84: at 45°, 111,132 m of latitude and 78,847 m of longitude.
    south, north, west, east = read("lat,lon\n44.995,7\n45.005,7\n45,6.995\n45,7.005\n").positions
    assert [north[0] - south[0], north[1] - south[1]] == pytest.approx([0, 1111.32], abs=0.01)
    assert [east[0] - west[0], east[1] - west[1]] == pytest.approx([788.47, 0], abs=0.01)


def test_the_date_line_is_no_edge(read):
    assert math.dist(*read("lat,lon\n0,179.9995\n0,-179.9995\n").positions) == pytest.approx(111.32, abs=0.01)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Longitude (°);Latitude (°)\n-8,5;47,25\n-8,51;47,26\n", {}),
        ("lat;lng\n47°15'N;8°30'W\n47°15′36″N;8°30′36″W\n", {}),
        ("lat,lon\n47.25 N,8.5 W\n47.26°,-8.51°\n", {}),
        ("X,Y\n-8.5,47.25\n-8.51,47.26\n", {"columns": {"lon": "X", "lat": "Y"}}),
    ],
)
def test_degrees_may_be_written_in_many_ways(read, text, keys):
    assert read(text, **keys).positions == read("lat,lon\n47.25,-8.5\n47.26,-8.51\n").positions


def test_a_table_may_give_roles(read):
    network = read("id,x,role\na,0,ROUTER\nb,1,CLIENT_MUTE\nc,2,sink\n")
    assert network.roles == {"a": "router", "b": "mute"}
    assert "(line 4)" in network.notes[-1]


def test_meshtasticator_gives_positions_and_roles(read, samples):
    network = read(samples / "nodes.yaml")
    assert network.positions == [[0, 0, 12], [1500.5, -200, 1], [2900, 350.25, 1.5]]
    assert network.roles == {"0": "router", "1": "mute", "2": "client"}
    flow = read("---\nnodes:\n  010: {x: 1, y: 2, isRepeater: yes}\n  no: {X: 3, Y: 4, z: 1}\n")
    assert (flow.positions, flow.roles) == ([[1, 2], [3, 4]], {"010": "router", "no": "client"})


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ("{x: 1}", "needs both x and y"),
        ("{x: .nan, y: 1}", "not a finite number"),
        ("{x: [1], y: 1}", "a single value"),
        ("{x: 1, y: 1, isRouter: maybe}", "not true or false"),
        ("{x: 1, y: 1, isRouter: true, isClientMute: true}", "both a router and mute"),
        ("5", "a mapping was expected"),
    ],
)
def test_a_faulty_meshtasticator_node_is_refused(refusal, node, message):
    found = refusal(f"0: {{x: 0, y: 0}}\n1: {node}\n")
    assert found.startswith("f:2: ")
    assert message in found
