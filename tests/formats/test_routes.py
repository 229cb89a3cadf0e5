"""Traceroutes give a link for each hop."""

import json

import pytest


@pytest.fixture
def hops(read):
    """Each directed link as `ab`, with its SNR."""

    def hops(text, **keys):
        network = read(text, directed=True, **keys)
        assert network.format == "routes"
        return {network.ids[a] + network.ids[b]: network.snrs.get((a, b)) for a, b in network.links}

    return hops


@pytest.mark.parametrize(
    "text",
    [
        'from,to,route\na,d,"[b, c]"\n',
        "from,to,route\na,d,\"['b', 'c']\"\n",
        'src,dst,route\na,d,"{b,c}"\n',
        "source,destination,path\na,d,a -> b -> c -> d\n",
        'id,from_node_id,to_node_id,route_nodes,hop_limit\n1,a,d,"[b,c]",3\n',
        "from,to,via\na,d,b;c\n",
        "time,route\n10:00,a → b → c → d\n",
        '[{"from": "a", "to": "d", "route": ["b", "c"]}]',
        '{"traceroutes": [{"from": "a", "to": "d", "payload": {"route": ["a", "b", "c", "d"]}}]}',
        '[{"from": "d", "to": "a", "decoded": {"requestId": 7, "traceroute": {"route": ["b", "c"]}}}]',
    ],
)
def test_the_ways_of_writing_a_route(hops, text):
    assert list(hops(text)) == ["ab", "bc", "cd"]


def test_snrs_the_way_back_and_unknown_hops(hops):
    route = {
        "route": [2],
        "snrTowards": [20, -128],
        "routeBack": [4294967295, 4],
        "snrBack": [-128, -128, -6],
    }
    assert hops(json.dumps([{"from": 1, "to": 3, **route}])) == {"12": 5, "23": None, "41": -1.5}
    assert hops("from,to,route,snr_towards\na,b,[],[6.25]\n") == {"ab": 6.25}


def test_a_route_that_never_arrived_does_not_link_its_ends(read, hops):
    text = "from,to,route,snr_towards\na,c,[b],[8]\na,d,[],[]\na,e,,\n"
    assert hops(text) == {"ab": 2}
    assert [each.rpartition(": ")[2] for each in read(text).warnings] == ["2 (lines 2, 3)", "1 (line 4)"]


def test_the_user_names_the_column_or_declines_it(read, hops):
    assert list(hops("p,q,r\na,c,b\n", columns={"source": "p", "target": "q", "route": "r"})) == ["ab", "bc"]
    assert read("from,to,route\na,c,[b]\n", columns={"route": "none"}).ids == ("a", "c")
    assert "'route'" in read("from,to,route\na,c,[b]\n", format="edges").warnings[0]


@pytest.mark.parametrize("text", ["from,to,path\na,b,line of sight\n", "from,to,hops\n1,2,1\n2,3,1\n"])
def test_other_columns_of_those_names_are_no_routes(read, text):
    assert read(text).format == "edges"


@pytest.mark.parametrize("number", ["168496129.0", "1.68496129E+08", "168,496,129", "168.496.129"])
def test_a_node_is_the_same_however_a_spreadsheet_wrote_its_number(read, number):
    assert len(read(f"from;to;route\n{number};3;[2]\n4;5;[168496129]\n").ids) == 5


def test_more_snrs_than_hops_mean_that_relays_are_missing(hops):
    assert hops('from,to,snr_towards\na,b,[4]\na,c,"[4,8]"\n') == {"ab": 1}
