"""Links as matrices, as reports of neighbours, and in graphs that name their nodes in roundabout ways."""

import json

import pytest

PATH = {("a", "b"): 1, ("b", "a"): 1, ("b", "c"): 1, ("c", "b"): 1}


@pytest.mark.parametrize(
    "text",
    [
        "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
        "My mesh\nnode;a;b;c\na;;x;\nc;;x;\nb;x;;x\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        ",a,b,c\na,1,1,0\nb,,1,1\nc,,,1\n",
        "from_node,to_node,type\na,b,wifi\nb,c,other\na,c,VPN\n",
        '{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": [[0, 1], [1, 2]]}',
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [["0", 1.0], ["1", "2"]]}',
        '{"edges": [{"from": "a", "to": "b"}, {"source": {"id": "b"}, "target": {"id": "c"}}]}',
        '{"elements": {"edges": [{"data": {"source": "a", "target": "b"}}, ["b", "c"]]}}',
        '[{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]',
        '{"a": {"neighbors": ["b"]}, "b": {"neighbors": ["a", "c"]}}',
    ],
)
def test_links_read_like_a_plain_list(read, pairs, text):
    assert pairs(read(text)) == PATH


def test_a_matrix_runs_from_row_to_column(read, pairs):
    network = read(",a,b,c\na,0,0.5,0\nb,0.9,0,1\nc,0,0,0\n")
    assert pairs(network) == {("a", "b"): 0.5, ("b", "a"): 0.9, ("b", "c"): 1}
    assert "delivery ratios" in network.warnings[0] and "one way" in network.warnings[1]


def test_a_slip_in_a_matrix_is_named(refusal):
    assert "f:3: row 'B' does not fit" in refusal(",a,b,c\na,0,1,0\nB,1,0,1\nc,0,1,0\n")


def test_a_large_matrix_needs_no_ids(read):
    rows = (" ".join(str(int(abs(i - j) == 1)) for j in range(60)) for i in range(60))
    assert len(read("\n".join(rows)).links) == 2 * 59


def test_numbers_that_could_be_ids_or_places_are_asked_about(read, refusal, pairs):
    text = '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [[0, 1], [1, 2]]}'
    assert "topology.columns" in refusal(text)
    assert ("2", "3") in pairs(read(text, columns={"id": "none"}))
    assert ("0", "1") in pairs(read(text, columns={"id": "id"}))


def test_an_address_that_several_nodes_have_names_none(read):
    nodes = [{"id": node, "local_addresses": ["lan", f"{node}2"]} for node in "ab"] + [{"id": "a2"}]
    network = read(json.dumps({"type": "NetworkGraph", "nodes": nodes, "links": [["a2", "b2"]]}))
    assert (network.ids, network.aliases) == (("a", "b"), {"a2": "a", "b2": "b"})


def test_a_node_reports_the_snr_at_which_it_hears_its_neighbour(read, pairs):
    def packet(node, *heard):
        neighbours = [{"node_id": other, "snr": snr} for other, snr in heard]
        return json.dumps({"from": 9, "id": 5, "payload": {"node_id": node, "neighbors": neighbours}})

    log = [packet(1, (2, 6)), '{"from": 2, "payload": {"text": "hi"}}', packet(2, (1, -2), (3, 0))]
    text = "\n".join([*log, packet(1, (2, 7)), packet(1, (2, -20))])
    assert read(text).snrs == {(1, 0): 6, (0, 1): -2, (2, 1): 0, (1, 2): 0}
    assert pairs(read(text, directed=True)).keys() == {("2", "1"), ("1", "2"), ("3", "2")}


def test_a_ratio_outranks_an_snr(read):
    assert read("source,target,pdr,snr\na,b,0.5,3\n").snrs == {}


def test_zigbee2mqtt_names_devices_that_have_left(read, inputs):
    graph = json.loads((inputs / "z2m-response.json").read_bytes())["data"]["value"]
    graph["links"].append({"sourceIeeeAddr": "0xgone", "targetIeeeAddr": graph["nodes"][0]["ieeeAddr"]})
    graph["nodes"][1]["failed"] = ["lqi"]
    network = read(json.dumps(graph))
    assert (len(network.ids), len(network.links), len(network.warnings)) == (3, 4, 3)


def test_other_tools_ways_of_writing_a_graph(read):
    nodes = [{"pubkey": "aa11", "name": "A"}, {"pubkey": "bb22", "name": "B"}]
    keyed = read(json.dumps({"nodes": nodes, "edges": [{"a": "aa11", "b": "bb22", "avg_snr": 4.5}]}))
    assert (keyed.ids, keyed.snrs[0, 1]) == (("A", "B"), 4.5)
    triples = read(json.dumps({"edges": [["a", "b", {"pdr": 0.5}], ["b", "c", 7]]}))
    assert triples.links[0, 1] == 0.5 and "third value is not used" in triples.warnings[0]
    assert len(read("nodes:\n  a: {x: 0, y: 0}\n  b: {x: 5, y: 0}\nconnections:\n  - [a, b]\n").links) == 2


def test_losses_in_a_table_are_averaged_however_they_are_written(read):
    assert read("source,target,loss\na,b,1E-01\na,b,30%\na,b,n/a\n").links[0, 1] == 0.8
    assert read("source,target,loss (%)\na,b,1\n").links[0, 1] == 0.99
