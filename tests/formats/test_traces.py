import pytest

from emulator.formats.readers import bonnmotion

START = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n"


def at(time, order):
    return f'$ns_ at {time} "$node_(0) {order}"\n'


def test_ns2_legs_are_cut_short_stopped_and_jumped(read, samples):
    network = read(samples / "walk.tcl")
    assert network.tracks == [[(0, 0, 0), (5, 50, 0), (8, 50, 30)], [(0, 20, 10), (4, 20, 10), (4, 70, 80)]]
    assert "$god_ lines skipped, which are not movement: 1 (line 7)" in network.notes


@pytest.mark.parametrize(
    ("script", "track"),
    [
        (at(2, "setdest 0 0 5"), [(0, 0, 0), (2, 0, 0)]),
        (at(0, "setdest 3 4 5") + at(9, "setdest 3 0 2"), [(0, 0, 0), (1, 3, 4), (9, 3, 4), (11, 3, 0)]),
        (at(0, "setdest 9 9 1") + at(0, "setdest 4 0 2"), [(0, 0, 0), (2, 4, 0)]),
        (at(0, "setdest 10 0 1") + at(4, "set Y_ 7"), [(0, 0, 0), (4, 4, 0), (4, 4, 7)]),
        (at(0, "setdest 10 0 1e-8"), [(0, 0, 0), (1e8, 1, 0)]),
        ("$node_(0) set Z_ 2\n" + at(0, "setdest 4 0 2"), [(0, 0, 0, 2), (2, 4, 0, 2)]),
        ("$ns at 0 {$node_(0) setdest 4 0 2} ;# east\n", [(0, 0, 0), (2, 4, 0)]),
        ('$ns_  at\t0 "\\$node_(0)  setdest 4 0 2";\n$ns_ at 9 "finish"\n', [(0, 0, 0), (2, 4, 0)]),
    ],
)
def test_ns2_orders(read, script, track):
    assert read(START + script).tracks == [track]


def test_an_ns2_node_waits_where_it_is_first_placed(read):
    assert read(at(5, "set X_ 3") + at(5, "set Y_ 4")).tracks == [[(0, 3, 4), (5, 3, 4)]]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (at(1, "setdest 1 1 1"), "f:1: node '0' has no starting position"),
        (START + at(1, "setdest 1 1"), "f:3: expected x, y, the speed"),
        (START + at(1, "setdest 1 1 -2"), "f:3: the speed -2"),
        (START + at(1, "setdest nan 1 2"), "f:3: x is 'nan'"),
        (START + at(1, "setdest 1 1e12 2"), "f:3: y is 1e+12 m"),
        (START + at(-1, "setdest 1 1 2"), "f:3: the time -1"),
        (START + '$ns_ at 1 "$node_($i) setdest 1 1 2"', "f:3: cannot read"),
        (START + '$ns_ at 1 "$node_(0) setd', "f:3: cannot read"),
        (START + '$ns_ at 1 "$node_(0) setdest 1 1 2', "f:3: cannot read"),
        ("0 1 1 5 2 2\n0 1 1 5 2\n0 1 1\n", "f:2: 5 numbers"),
        ("0 1 1 5 2 2\n9 1 1 5 2 2\n0 1 1\n", "f:2: read as BonnMotion waypoints of t x y, time runs back"),
        ("0 1 1 5 2 2\n0 1 1 5 inf 2\n", "f:2: a time or coordinate is 'inf'"),
        ("0 1 1 1e9 2 2\n", "f:1: the time 1e+09"),
        ("0 1 1 9 -1e10 2\n", "f:1: a coordinate"),
    ],
)
def test_a_faulty_trace_is_refused(refusal, script, message):
    assert message in refusal(script)


def test_bonnmotion_has_a_line_for_each_node(read, samples):
    network = read(samples / "walk.movements")
    assert network.ids == ("0", "1", "2")
    assert network.tracks[1:] == [[(5, 30, 40), (15, 30, 40)], [(0, 7.5, 7.5)]]
    assert read("0.0 1.5 2\n0.0 30 4\n").tracks == [[(0, 1.5, 2)], [(0, 30, 4)]]


def test_bonnmotion_dimensions_are_decided_for_the_whole_file(read, refusal):
    either = "0 1 2 3 4 5 6 7 8 9 10 11\n"
    assert "topology.dimensions" in refusal(either)
    assert read(either, dimensions=2).tracks[0][1] == (3, 4, 5)
    for text in ("#3D\n" + either, either + "0 1 1 1\n"):
        assert read(text).tracks[0][1] == (4, 5, 6, 7)
    assert read("0 100 100 10 200 100 20 200 200 30 100 200\n").tracks[0][1] == (10, 200, 100)


def test_a_trace_past_the_limit_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(bonnmotion, "NUMBERS", 10)
    assert "f:2: the trace passes the limit" in refusal("0 1 1 5 2 2\n" * 2)
