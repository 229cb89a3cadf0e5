import json

import networkx as nx
import pytest


def named(network):
    return {(network.ids[a], network.ids[b]): ratio for (a, b), ratio in network.links.items()}


def both_ways(*pairs, ratio=1.0):
    return {way: ratio for a, b in pairs for way in ((a, b), (b, a))}


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c\n",
        "a,b\nb,c\n",
        "a -- b\nb -- c\n",
        "a\tb\t0.5\nb\tc\t7\n",
        "a b\nb c 0.5\n",
        "a b 0,5\nb c 0,25\n",
        "a b {}\nb c {'weight': 2, 'kind': 'wifi'}\n",
        "a b\nb a\nb c\na b\nc c\n",
        "# my mesh\na b # roof\n\nb c\n",
        "Links of the mesh\na b\nb c\n",
        "Mesh\nFrom;To;Weight\na;b;0,5\nb;c;2\n",
        "cost,Target,Source\n1,b,a\n2,c,b\n",
        "node1 node2\na b\nb c\n",
        "Erster,Zweiter,Gewicht\na,b,1\nb,c,2\n",
    ],
)
def test_an_edge_list_reads_like_a_clean_one(read, text):
    network = read(text)
    assert (network.format, network.ids) == ("edges", ("a", "b", "c"))
    assert named(network) == both_ways("ab", "bc")


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n",
        "0 1\n1 2\n2 3\n",
        "1 2\n3 4\n",
        "1 2 0.9\n2 3 0.8\n3 4 1\n",
        "1 2 5\n1 3 7\n2 3 1\n",
        "101 205\n205 3735928559\n",
        "x y\ny z\n",
        "307 205\n101 999\n205 101\n99 101\n",
        "a b\nc d\nd e\n",
        "node1 node2\nnode2 node3\n",
        "gw 1\ngw 2\n1 2\n",
        "gw 1\n1 2\n2 3\n",
        "gw relay\nrelay 1\n1 2\n2 3\n",
        "10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3\n",
        "010 10\n10 no\n",
        "Node 1,Node 2\nNode 2,Node 3\n",
        "3 2\n1 2\n2 4\n4 1\n",
    ],
)
def test_no_link_is_taken_for_a_header_or_a_position(read, text):
    pairs = [line.split("," if "," in line else None)[:2] for line in text.splitlines()]
    network = read(text)
    assert named(network) == both_ways(*pairs)
    assert network.ids == tuple(dict.fromkeys(node for pair in pairs for node in pair))


def test_a_line_of_counts_is_a_header_only_if_both_counts_fit(read, refusal, samples):
    network = read(samples / "counted.edges")
    assert (network.ids, named(network)) == (tuple("1234"), both_ways("12", "23", "31", "34"))
    star = "".join(f"20 {i}\n" for i in range(1, 4)) + "".join(f"{i} {i + 1}\n" for i in range(1, 6)) * 2
    assert "topology.header" in refusal(f"20 13\n{star}")
    assert len(read(f"20 13\n{star}", header=1).ids) == 20
    assert ("20", "13") in named(read(f"20 13\n{star}", header=0))


def test_a_third_column_is_a_ratio_only_on_the_users_word(read, refusal):
    text = "a b 0.9\nb c 0\nc d 50%\n"
    assert set(read(text).links.values()) == {1}
    assert "{ratio: 3}" in " ".join(read(text).notes)
    network = read(text, columns={"ratio": "3"})
    assert named(network) == both_ways("ab", ratio=0.9) | both_ways("cd", ratio=0.5)
    assert "ratio of 0: 2" in " ".join(network.notes)
    assert named(read("src;dst;PDR (%)\na;b;87,5\n")) == both_ways("ab", ratio=0.875)
    assert named(read("src,dst,pdr\na,b,0.5\n", columns={"ratio": "none"})) == both_ways("ab")
    assert "f:2: the delivery ratio 2.6" in refusal("a b 1\nb c 2.6\n", columns={"ratio": "3"})


def test_directions(read, refusal):
    assert named(read("a b\nb c\n", directed=True)) == {("a", "b"): 1, ("b", "c"): 1}
    text = "src,dst,pdr\na,b,0.9\nb,a,0.5\n"
    assert named(read(text)) == {("a", "b"): 0.9, ("b", "a"): 0.5}
    assert "topology.directed" in refusal(text + "b,c,0.7\n")
    assert named(read(text + "b,c,0.7\n", directed=False))["c", "b"] == 0.7
    assert "f:4: the link from 'a' to 'b' is listed again" in refusal(text + "a,b,0.7\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nc\nb d\n", "f:2: a link needs two ids"),
        ("a b\nb c\nc, d\nd e\ne f\n", "f:3: 'c, d' does not look like two ids"),
        ("1 2 5\n2 3 7\n", "topology.format"),
        ("12 3\n5 9\n17 6\n3 14\n9 2\n6 11\n", "topology.format"),
        ("1.0 2.0\n1.0 3.0\n2.0 3.0\n3.0 4.0\n", "topology.format"),
        ("a -> b\nb -> c\n", "topology.directed"),
        ("Mesh links\na b\nb c\n", "topology.header"),
        ("u v\na b\nb c\n", "topology.header"),
        ("a b c\nb c\n", "f:1: the row names a third node"),
        ("source,target,x,y\na,b,1,2\n", "topology.format"),
    ],
)
def test_a_doubtful_edge_list_is_refused(refusal, text, message):
    assert message in refusal(text)


def test_netjson_costs_are_no_ratios_and_down_is_no_link(read, samples):
    network = read(samples / "netjson.json")
    assert (network.format, network.ids) == ("netjson", ("a", "b", "Zoë", "d"))
    assert named(network) == both_ways("ab", ("b", "Zoë"))
    assert "links skipped because they are down: 1 (links[3])" in network.notes
    graph = json.loads((samples / "netjson.json").read_bytes())
    assert read(json.dumps({"type": "NetworkCollection", "collection": [graph]})) == network


def test_meshnet_has_a_ratio_for_each_direction_and_latitude_in_x(read, samples):
    network = read(samples / "meshnet.json", vpn=True)
    assert network.ids == ("75", "76", "77")
    assert named(network) == {("75", "76"): 0.9, ("76", "75"): 0.5} | both_ways(("76", "77"))
    first, second, _ = network.positions
    assert [second[0] - first[0], second[1] - first[1]] == pytest.approx([0, 1112], abs=1)


def test_untidy_json_is_read_and_the_untidiness_noted(read):
    network = read("""// by hand
        {"Links": [{"source": 1.50, "target": "u//v", "source_tq": 0.2, "target_tq": 0},
                   {"source": "1.50", "target": "u//v", "source_tq": 0.6, "target_tq": 0},],
         "nodes": [{"id": 1.50, "x": 1, "y": 2}]}""")
    assert (named(network), network.positions) == ({("1.50", "u//v"): 0.6}, None)
    for note in ("comments or trailing", "nodes added", "repeated links", "positions left out", "ratio of 0"):
        assert note in " ".join(network.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"links": [\n{"source": "a" "target": "b"}]}', "f:2: this is not valid JSON"),
        ('{"links": [{"source": "a"}]}', "f, links[0]: 'target' is missing"),
        ('{"links": [{"source": "a", "target": true}]}', "neither text nor a number"),
        ('{"links": [{"source": "a", "target": "\\ud800"}]}', "control character"),
        ('{"links": [{"source": "a", "target": "b", "source_tq": 255}]}', "not between 0 and 1"),
        ('{"links": [{"source": "a", "target": "b", "source_tq": NaN}]}', "not a finite number"),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 5, "target": 6}]}', "no link names"),
        ('{"links": [], "links": []}', "twice"),
        ('{"links": []}', "no nodes"),
        ('{"links": 5}', "a JSON list was expected"),
        ('{"nodes": []}', "no list of links"),
        ("[" * 100_000, "nested deeper"),
        ("<graphml>" + "<a>" * 100_000, "nested deeper"),
        ("\n<graphml>\n<graph></graphml>", "f:3: this is not valid XML"),
        ('<!DOCTYPE g [<!ENTITY a "b"><!ENTITY c "&a;&a;">]><graphml>&c;</graphml>', "declares an entity"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("<graphml><graph/><graph/></graphml>", "second or nested graph"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', "no id"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_graph_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("directed", [False, True])
def test_what_networkx_writes_is_read_back(read, directed):
    graph = nx.gnm_random_graph(30, 40, seed=1, directed=directed)
    nx.set_edge_attributes(graph, {edge: (i + 1) / 64 for i, edge in enumerate(graph.edges)}, "weight")
    expected = {(str(a), str(b)): weight for a, b, weight in graph.to_directed().edges(data="weight")}
    for text in ("\n".join(nx.generate_graphml(graph)), json.dumps(nx.node_link_data(graph))):
        network = read(text, columns={"ratio": "weight"})
        assert (network.ids, named(network)) == (tuple(map(str, graph)), expected)
    for data in (True, False, ["weight"]):
        text = "\n".join(nx.generate_edgelist(graph, data=data))
        assert named(read(text, directed=directed or None)).keys() == expected.keys()


def test_graphml_has_defaults_positions_and_edges_before_nodes(read, refusal, samples):
    network = read(samples / "graph.graphml", columns={"ratio": "weight"})
    assert (network.ids, network.positions) == (("a", "b", "Zoë"), [[0, 0], [10.5, 0], [5, 8]])
    assert named(network) == both_ways(("a", "Zoë"), ratio=0.75) | both_ways("ab", ratio=0.5)
    assert set(read(samples / "graph.graphml").links.values()) == {1}
    assert "no link in f has" in refusal(samples / "graph.graphml", columns={"ratio": "wieght"})


def test_k7_counts_a_silent_sweep_once_for_each_channel(read, refusal, samples):
    assert named(read(samples / "trace.k7")) == {("0", "1"): 0.75, ("1", "0"): 0.375, ("1", "2"): 0.25}
    assert named(read(samples / "trace.k7", channel=12)) == {
        ("0", "1"): 0.5,
        ("1", "0"): 0.25,
        ("1", "2"): 0.25,
    }
    assert "it has '11', '12'" in refusal(samples / "trace.k7", channel=26)


def test_k7_needs_no_json_line_and_notes_rows_with_no_node(read, samples):
    network = read((samples / "trace.k7").read_text().partition("\n")[2] + "2024-05-01 11:00:00,0,,11,,1,\n")
    assert network.links == read(samples / "trace.k7").links
    assert "rows with no src or no dst skipped: 1 (line 10)" in network.notes
