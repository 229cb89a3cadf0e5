"""A table is a network only if something shows it to be one."""

import math
import random

import pytest

from emulator.errors import InputError

NOTHING = "nothing shows this to be a network"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,battery,snr\nash,85,5.5\nbrook,90,-3\ncopse,20,1\n", NOTHING),
        ("kitchen;\nrouter\nbedroom router", NOTHING),
        ("name,role\nash,router\nbrook,client\n", NOTHING),
        ("ash,london\nbrook,london\ncopse,paris\n", NOTHING),
        ("time,temperature\n0,20.5\n1,20.7\n2,21\n", NOTHING),
        ("2024-01-01,20.5,3\n2024-01-02,20.7,4\n2024-01-03,21,4\n", NOTHING),
        ("s 10.0 _0_ AGT 0 tcp 40\nr 10.0 _0_ RTR 0 tcp 40\ns 10.1 _1_ RTR 1 tcp 60\n", "ns-2 or ns-3"),
        (
            "Dear all,\nthe mesh is down again today.\nPlease restart the router on the roof.\nThanks\n",
            NOTHING,
        ),
        ("Jan 1 12:00:00 roof kernel: up\nJan 1 12:00:02 roof kernel: down\n", "a program's log"),
        (
            "1;2014-02-01 00:00:00;POINT(41.88 12.48)\n1;2014-02-01 00:00:09;POINT(41.89 12.48)\n",
            "either order",
        ),
        ("time,lat,lon\n0,47.1,8.1\n1,47.1001,8.1\n2,47.1002,8.1\n", "the track of one receiver"),
        ("frame,node,x,y\n" + "".join(f"{i},{n},{i},1\n" for i in range(3) for n in "ab"), "only 2 nodes"),
        ("0 0 10.5 20\n0 1 30 20.5\n1 0 11 20\n1 1 31 20\n", "which column is which"),
        ("1 0 10 20\n2 0 30 20\n3 0 50 20\n1 10 11 20\n3 20 31 20\n", "which column is which"),
        ("1 2 120 180\n2 3 900 960\n1 3 400 400\n2 4 5000 5100\n", "node, node, start, end"),
        ("1385982020 454 640 MP MP\n1385982040 1 939 PC PC\n1385982060 1 939 PC PC\n", "time, node, node"),
        ("0.1 CONN 1 2 up\n5.0 CONN 1 2 down\n", "a contact trace"),
        ("1 2 3 4\n2 1 3\n3 1 2\n4 1\n", "an adjacency list"),
        ("from,to,snr\n!a,^all,5\n!b,!a,3\n", "a log of packets"),
        ("id,1,2,3\n1,0,120,300\n2,120,0,80\n3,300,80,0\n", "'120' may be a distance"),
        ('{"name": "x", "version": "1"}', "no list of links, and no list of nodes"),
        ('<?xml version="1.0"?><fcd-export/>', "xml2csv.py"),
    ],
    ids=lambda value: value[:25],
)
def test_another_kind_of_file_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "format", "nodes"),
    [
        ("1 2 5\n1 3 7\n2 3 1\n3 4 2\n4 5 3\n", "edges", 5),
        ("1 5 6\n1 6 7\n2 7 5\n3 6 5\n4 8 7\n", "edges", 8),  # the weights could be ids
        ("hub ash\nhub brook\nhub copse\n", "edges", 4),
        ("s1 gw1\ns2 gw1\ns3 gw2\n", "edges", 5),
        ("parent,child,cost\nash,elm,2\nbrook,dell,3\n", "edges", 4),
        ("1 10 20\n2 20 30\n3 30 15\n", "positions", 3),
        ("V1,V2\n0.5,1\n2,3\n", "positions", 2),
        ("0 270 417 47 493 454\n0 226 175 43 428 140\n", "bonnmotion", 2),
        ("13 167 305 19 298 199\n32 411 335 91 193 341\n13 5 80 20 9 70\n", "bonnmotion", 3),
        ("0 0.0 1 0\n1 0.0 2 0\n0 0.25 1.5 0\n1 0.25 2.5 0\n", "tracks", 2),
    ],
)
def test_what_shows_its_kind_needs_no_header(read, text, format, nodes):
    network = read(text)
    assert (network.format, len(network.ids)) == (format, nodes)


def test_the_format_key_settles_a_doubt(read):
    assert read("ash,london\nbrook,london\ncopse,paris\n", format="edges").ids[:2] == ("ash", "london")
    assert read("name,p,q\na,1,2\n", format="positions").positions == [[1, 2]]
    assert read("7 0 1 1\n7 5 2 2\n", format="tracks").tracks == [[(0, 1, 1), (5, 2, 2)]]
    assert set(read(",a,b,c\na,0,5,0\nb,5,0,2\nc,0,2,0\n", format="matrix").links.values()) == {1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 1 -54.0\n1 0 -55.0\n1 2 -110.0\n", "however weak"),
        ("time,source,target\n20,a,b\n40,b,c\n", "times are not replayed"),
        ("1 2 1000\n3 4 1100\n1 2 1200\n2 3 1300\n1 2 1400\n", "as in a contact trace"),
    ],
)
def test_links_that_may_say_more_get_a_warning(read, text, words):
    assert words in read(text).warnings[0]


def outcome(read, rows, header=()):
    """What a table is read as, whatever the order of its nodes."""
    try:
        network = read("\n".join(" ".join(map(str, row)) for row in [*header, *rows]))
    except InputError:
        return None
    return network.format, len(network.ids), sorted(map(tuple, network.positions or ()))


@pytest.mark.parametrize("seed", range(40))
def test_the_order_of_rows_decides_nothing(read, seed):
    rng = random.Random(seed)
    count = rng.choice([4, 8, 50])
    points = list({(rng.randrange(100), rng.randrange(100)): 0 for _ in range(count)})
    ids = rng.sample(range(1, 500), len(points))
    links = [
        (a, b)
        for a, p in zip(ids, points, strict=True)
        for b, q in zip(ids, points, strict=True)
        if a < b and math.dist(p, q) < 15
    ]
    tables = [
        points,
        [(i, *point) for i, point in enumerate(points)],
        [(i, x + 0.5) for i, (x, _) in enumerate(points)],
        [(t / 2, x, y) for t, (x, y) in enumerate(points)],
        [(*rng.choice(links), 20 * t) for t in range(40) if links],
        links,
    ]
    for rows in filter(None, tables):
        assert outcome(read, sorted(rows)) == outcome(read, rng.sample(rows, len(rows))), rows


@pytest.mark.parametrize(
    "text",
    [
        "heard,name,lat,lon\n"
        + "2026-05-01 12:00:00,Old Mill Hill,47.1,8.1\n2026-05-01 12:00:09,New Water Tower,47.1,8.2\n",
        "level,name,x,y\nINFO ,a,1,2\nERROR ,b,3,4\n",
        "id x y z\nd 1 2 3\nr 4 5 6\n",  # as the lines of an ns-2 trace start
        "# id x y z a b\n0 10 20 5 11 21\n0.5 30 40 6 31 41\n",  # as BonnMotion's waypoints are
    ],
)
def test_values_never_overrule_a_header(read, text):
    assert len(read(text).positions) == 2


@pytest.mark.parametrize(
    ("row", "ids", "warned"),
    [
        ("a,1,2 # on the roof, by the tank", ("a",), False),
        ("Pole # 4,1,2", ("Pole # 4",), True),
        ("Pole # four,1,2", ("Pole # four",), True),
        ('"Pole # 4",1,2', ("Pole # 4",), False),
    ],
)
def test_a_hash_is_a_remark_or_part_of_a_cell(read, row, ids, warned):
    network = read(f"id,x,y\n{row}\n", delimiter="comma")
    assert (network.ids, bool(network.warnings)) == (ids, warned)


def test_a_remark_after_a_word_is_noted(read):
    network = read("source,target\na,b # the main link\nPole # 1,b\nPole # 2,b\n")
    assert network.ids == ("a", "b", "Pole # 1", "Pole # 2") and "remarks after" in network.warnings[0]
