"""Logs, traces and foreign graphs are refused by name, and networks that resemble them are still read."""

import json
import math
import random

import pytest

RNG = random.Random(1)
PAIRS = [RNG.sample(range(1, 13), 2) for _ in range(60)]
SPOTS = [(round(RNG.uniform(0, 99), 2), round(RNG.uniform(0, 99), 2)) for _ in range(60)]
TRACK, PACKETS = "the track of one receiver", "a log of packets"


def table(header, row, count=60):
    """Rows from a template. a and b are two nodes, x and y scattered, and lat and lon follow a path."""
    lines = [header] if header else []
    for i, ((a, b), (x, y)) in enumerate(zip(PAIRS[:count], SPOTS, strict=False)):
        path = {"lat": round(47.1 + i / 1e4, 4), "lon": round(8.1 + i / 1e4, 4)}
        times = {"t": 20 * i, "end": 20 * i + a, "step": i // 6, "epoch": 1_700_000_000 + 60 * i}
        lines.append(row.format(i=i, a=a, b=b, x=x, y=y, clock=f"10:00:{i:02}", **path, **times))
    return "\n".join(lines) + "\n"


def square(cell):
    return "".join(" ".join(cell(math.dist(p, q)) for q in SPOTS[:8]) + "\n" for p in SPOTS[:8])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("lat,lon,rssi", "{lat},{lon},-{a}0"), TRACK),
        (table("No,Latitude,Longitude,Date,Time", "{i},{lat},{lon},2024/05/01,{clock}"), TRACK),
        (table("station,date,lat,lon", "s{a},2024-05-01,47.{a},8.{a}"), "a node has many rows"),
        (table("node_id,lat,lon,snr", "!0a0b0c01,{lat},{lon},5"), "only 1 node,"),
        (table("", '{{"tst": {epoch}, "lat": {lat}, "lon": {lon}}}'), TRACK),
        (
            table("<kml>", "<Placemark><TimeStamp><when>{clock}</when></TimeStamp><Point><coordinates>"
                  "{lon},{lat}</coordinates></Point></Placemark>") + "</kml>",
            TRACK,
        ),
        (table("time,node,lat,lon", "{t},a,{lat},{lon}"), "the track of one node"),
        (table("id,lat,lon,snr", "{i},{lat},{lon},5"), TRACK),
        (table("lat,lon,snr", "47.{a},8.{b},5", 8), TRACK),
        (table("id,long_name,time,lat,lon", "{i},n{a},{clock},47.{a},8.{b}"), "a node has many rows"),
        (table("tx_lat,tx_lon,rx_lat,rx_lon", "47.1,8.1,{lat},{lon}"), PACKETS),
        (table("from,to,snr,hops", "{a},{b},5,{step}"), PACKETS),
        (table("", "{end}.{i} n{a} {x} {y}"), "a time, a node"),
        (table("", "{lat} {lon} 1 {epoch}"), "its times in column 4"),
        (table("", "{epoch},{x},{y}"), "its times in column 1"),
        (table("", "{t} {x} {y}"), "a series of readings"),
        (table("", "-9{step}"), "signal levels"),
        (table("", "{step} 2{step} {a}{b}"), "nothing shows"),
        (table("time,from,to,portnum", "{t},{a},{b},TEXT"), PACKETS),
        (table("No.,Source,Destination,Protocol,Length", "{i},{a},{b},TCP,66"), PACKETS),
        (table("source,destination,next_hop", "{a},{b},3"), "a table of routes"),
        ("from,to,distance\n" + "".join(f"{a},{b},9\n" for a in range(5) for b in range(a)), "the distances"),
        (square(lambda metres: f"{metres / 200:.3f}"), "like distances"),
        (square(lambda metres: f"{-40 - metres:.0f}"), "a signal level"),
        ("0 9 0 99 0 99 0 0\n" + "".join(f"{t} {n} 1.5 2\n" for t in range(4) for n in range(5)), "at times"),
        (table("", "M {t}.00000 {a} ({x}, {y}, 0.00), ({y}, {x}), 3.00"), "ns-2"),
        (table("", "{t}\t{a}\t{b},14\t 64: 0x41C8"), "Cooja's log"),
        (table("\nversion 2 \nrun General-0", "scalar Net.host[{a}] sent {b}"), "OMNeT++"),
        (table("c a graph\np edge 12 60", "e {a} {b}"), "DIMACS"),
        (table("%%MatrixMarket matrix coordinate pattern general\n12 12 60", "{a} {b}"), "Matrix Market"),
        (table("NAME : x\nNODE_COORD_SECTION", "{i} {x} {y}"), "TSPLIB"),
        ("% a remark\n*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("1 ash\n2 elm\n3 fir\n#\n1 2\n2 3\n", "TGF"),
        ("4 5\n2 3 4\n1 3\n1 2 4\n1 3\n", "METIS"),
        ("0110\n1001\n1001\n0110\n", "nothing between its cells"),
        ('{"spatialReference": {"wkid": 3857}, "features": [{"geometry": {"x": 1, "y": 2}}]}', "Mercator"),
    ],
    ids=lambda value: value[:25],
)  # fmt: skip
def test_it_is_refused_as_what_it_is(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{t} {end} {a} {b}"),
        ("", "{a} {b} {epoch}"),
        ("", "{a} {b} {t} 5"),
        ("", "{step} {a} {b}"),
        ("", "{a},{b},2024-05-01 {clock}"),
        ("device,device_seen,rawtime_start,rawtime_end", "{a},{b},{t},{end}"),
        ("t,i,j", "{t},{a},{b}"),
        (",contact_time,id1,id2", "{i},{t},{a},{b}"),
        ("node1,node2,start_time,end_time", "{a},{b},{t},{end}"),
        ("", "n{a} hears n{b}"),
    ],
)
def test_the_advice_on_contacts_gives_the_pairs_that_met(read, refusal, pairs, header, row):
    text = table(header, row)
    advice = refusal(text).partition("topology.columns to {")[2].partition("}")[0]
    network = read(text, columns=dict(each.split(": ") for each in advice.split(", ")))
    assert {frozenset(int(end.strip("n")) for end in pair) for pair in pairs(network)} == {
        *map(frozenset, PAIRS)
    }


def test_a_time_is_never_an_end_of_a_link(read):
    assert len(read(table("timestamp,user_a,user_b,rssi", "{t},{a},{b},-70"), format="edges").ids) == 12


@pytest.mark.parametrize(
    "text",
    [
        table("name,timestamp,lat,lon,snr", "n{i},{epoch},{lat},{lon},5"),  # named, along a road
        table("id,installed date,lat,lon", "{i},2024-0{step}-{a},{lat},{lon}").replace("-09-", "-00-"),
        table("id,timestamp,x,y", "{i},{epoch},{x},{y}"),
        table("x,y,rssi", "{t},0,-70"),
        table("", "{t} 0.5 1.5"),
        "".join(f"{10 * i} {x} {y}\n" for i, (x, y) in enumerate(SPOTS, 1)),
        *(table(f"id,{names}", "n{i},{x},{y}") for names in ("p,q", "px,py", "row,col", "coord1,coord2")),
        table("name,km", "n{i},{x}"),
    ],
    ids=lambda value: value[:25],
)
def test_nodes_that_resemble_a_log_or_have_odd_headings_are_read(read, text):
    assert len(read(text).positions) == 60


@pytest.mark.parametrize(
    "text",
    [
        "kitchen hub\nbedroom hub\ngarage attic\n",
        "kitchen router\nbedroom router\n",
        "ash elm\nash fir\nbrook elm\n",
        "ash elm 0.9\nbrook fir 0.8\n",
        "!a1b2c3d4,!deadbeef\n!12345678,!0badcafe\n",
        "node,parent\n2,1\n3,1\n",
        "ash <--> elm\nelm <--> fir\n",
    ],
)
def test_links_need_no_node_in_both_columns_if_something_else_shows_them(read, text):
    assert len(read(text).links) == 2 * len(text.removeprefix("node,parent\n").splitlines())


@pytest.mark.parametrize(
    ("header", "row"),
    [("", "{a} {b} -{a}.5 {epoch}"), ("from,to,start_height,end_height", "{a},{b},{t},{end}")],
)
def test_links_that_resemble_contacts_are_read(read, header, row):
    assert len(read(table(header, row)).ids) == 12


def test_the_format_key_overrules_the_signs_of_a_log(read):
    assert len(read(table("lat,lon,rssi", "{lat},{lon},-70"), format="positions").ids) == 60
    assert len(read(square(lambda metres: f"{metres / 200:.3f}"), format="matrix").links) == 56


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("".join(f"n{a} n{b} 7\n" for a in range(5) for b in range(a)), "every pair of nodes is listed"),
        (table("lat,lon", "{lat},{lon}"), "follow a path"),
        (table("name,time,lat,lon,speed", "p{i},{clock},{lat},{lon},5"), "follow a path"),
        (table("time,sender,lat,lon", "{t},{a},{lat},{lon}"), "taken as its sender's"),
        ("a b 0.9\nb c 0\n", "pairs with 0 in column 3"),
        ("name,lat,lon,alt\na,47.1,8.1,420\nb,47.1,8.101,0\n", "at an altitude of 0"),
        (json.dumps([{"longName": "a", "lat": 47.1, "lon": 8.1, "precision": 13}]), "blur their position"),
        (
            '{"nodes": [{"id": 1, "is_gateway": true}, {"id": 2}], '
            '"links": [{"source": 1, "target": 2, "type": "other"}]}',
            "may be tunnels",
        ),
        ('{"type": "NetworkGraph", "protocol": "OpenVPN", "links": [{"source": 1, "target": 2}]}', "VPN"),
    ],
    ids=lambda value: value[:25],
)
def test_a_doubt_about_the_network_is_a_warning(read, text, words):
    assert words in " ".join(read(text).warnings)
