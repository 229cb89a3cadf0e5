"""Files in the shapes that the tools of real meshes write. Each was once misread or refused."""

import json

import pytest

ASH, BROOK, COPSE = 168496129, 168496130, 168496131


def lines(*packets):
    return "".join(json.dumps(packet) + "\n" for packet in packets)


@pytest.fixture
def snrs(read):
    """Each direction that the file lists, with its SNR."""

    def snrs(text, **keys):
        network = read(text, directed=True, **keys)
        ids = network.ids
        return {(ids[a], ids[b]): network.snrs.get((a, b)) for a, b in network.links}

    return snrs


def test_a_source_beside_from_and_to_is_no_end_of_a_link(read, snrs):
    graph = json.dumps({"edges": [{"from": "a", "to": "b", "source": "trace", "snr": 4}]})
    assert snrs(graph) == snrs("source,from,to,snr\ntrace,a,b,4\n") == {("a", "b"): 4}
    assert list(snrs("source,from,to,route\nmqtt,a,c,[b]\n")) == [("a", "b"), ("b", "c")]
    assert read(graph, edition=1).ids == read(graph, edition=2).ids == ("trace", "b")


@pytest.mark.parametrize("values", [(-10, -9, 5), (5, -10, -9), (-9, 5, -10)])
def test_the_snr_of_parallel_links_is_their_median_in_any_order(read, snrs, values):
    graph = json.dumps({"links": [{"source": "a", "target": "b", "snr": snr} for snr in values]})
    assert snrs(graph) == {("a", "b"): -9}
    assert read(graph, edition=2).snrs[0, 1] == values[-1]


def test_the_traceroutes_that_the_command_line_prints(snrs):
    text = (
        "Connected to radio\nRoute traced towards destination:\n"
        "!0a0b0c01 --> 0a0b0c02 (6.0dB) --> !ffffffff (?dB) --> !0a0b0c03 (-3.5dB)\n"
        "Route traced back to us:\n\n!0a0b0c03 --> !0a0b0c02 (?dB) --> !0a0b0c01 (5.25dB)\n"
    )
    ash, brook, copse = (f"!{node:08x}" for node in (ASH, BROOK, COPSE))
    assert snrs(text) == {(ash, brook): 6, (copse, brook): None, (brook, ash): 5.25}


@pytest.mark.parametrize("text", ["{}\n", "route\n{}\n", "time,route\n1,{}\n"])
def test_a_line_of_arrows_gives_every_hop(snrs, text):
    assert snrs(text.format("a --> b (6.0dB) --> c (-3dB)")) == {("a", "b"): 6, ("b", "c"): -3}
    assert list(snrs(text.format("a -> b -> c"))) == [("a", "b"), ("b", "c")]


def test_traceroutes_from_mqtt_list_names_with_their_ends_and_snrs_in_decibels(read, snrs):
    def reply(node, route, **payload):
        return {"sender": "!0a0b0c09", "from": float(node), "to": ASH, "payload": {"route": route, **payload}}

    back = ["Copse", "Dell, north", "Ash"]  # it was logged before its last hop
    text = lines(
        reply(COPSE, ["Ash", "Brook", "Copse"], snr_towards=[6, -32], route_back=back, snr_back=[-2]),
        reply(BROOK, ["Ash", "Brook"], snr_towards=[4]),
    )
    ash, brook, copse = map(str, (ASH, BROOK, COPSE))
    assert snrs(text) == {(ash, brook): 5, (brook, copse): None, (copse, "Dell, north"): -2}
    assert read(text).names == {ash: "Ash", brook: "Brook", copse: "Copse"}


def test_one_packet_that_has_come_back_is_a_reply(read, snrs):
    route = {"route": [2], "snrTowards": [4, 8], "snrBack": [12]}
    text = json.dumps({"from": 3, "to": 1, "decoded": {"portnum": "TRACEROUTE_APP", "traceroute": route}})
    assert snrs(text) == {("1", "2"): 1, ("2", "3"): 2, ("3", "1"): 3}
    assert read(text).warnings == ()


def test_the_unit_of_a_routes_snrs_is_the_same_throughout_a_file(snrs):
    assert snrs("from,to,snr_towards\na,b,[6]\na,c,[1.25]\n") == {("a", "b"): 6, ("a", "c"): 1.25}
    assert snrs("from,to,snr_towards\na,b,[6.0]\n") == snrs("from,to,snr_towards\na,b,[24.0]\n")
    assert snrs("from,to,snr_towards_db\na,b,[6]\n") == {("a", "b"): 6}


def test_a_log_of_mqtt_messages_with_their_topics(snrs):
    report = {"from": ASH, "payload": {"node_id": ASH, "neighbors": [{"node_id": BROOK, "snr": 5}]}}
    text = "msh/2/stat/!0a0b0c01 online\n" + f"msh/2/json/LongFast/!0a0b0c01 {json.dumps(report)}\n" * 2
    assert snrs(text) == {(str(BROOK), str(ASH)): 5}


def test_dumps_that_were_appended_to_one_file_give_each_node_once(read):
    def table(*rows):
        return "│ N │ User │ ID │ Latitude │ Longitude │\n" + "".join(f"│ 1 │ {row} │\n" for row in rows)

    def info(number, latitude):
        node = {"num": number, "user": {}, "position": {"latitude": latitude, "longitude": 8.5}}
        return f"Owner: Ash\nNodes in mesh: {json.dumps({'k': node}, indent=2)}\n\nPreferences: {{}}\n"

    brook = "Brook │ !0a0b0c02 │ 47.31° │ 8.5°"
    text = table("Ash │ !0a0b0c01 │ 47.2° │ 8.5°", brook) + table("Ash │ !0a0b0c01 │ 47.3° │ 8.5°")
    dumps = info(ASH, 47.2) + info(BROOK, 47.31) + info(ASH, 47.3)
    for network in read(text), read(dumps):
        assert network.ids == ("!0a0b0c01", "!0a0b0c02") and "listed again" in network.warnings[0]
        assert network.positions[1][1] - network.positions[0][1] == pytest.approx(1112, abs=2)
    assert (len(read(text, edition=2).ids), len(read(dumps, edition=2).ids)) == (3, 1)
    assert "'traceroutes'" in read(text + "Route traced:\n!0a0b0c01 --> !0a0b0c02\n").warnings[-1]


def test_neighbours_are_found_by_the_start_of_a_key_or_by_a_second_address(snrs):
    meshcore = [
        {"public_key": "aa" * 32, "name": "Ash", "neighbours": [{"pubkey": "BBBBBBBB", "snr": 7}]},
        {"public_key": "bb" * 32, "name": "Brook", "neighbours": [{"pubkey": "cccccccc", "snr": 2}]},
    ]
    assert snrs(json.dumps(meshcore)) == {("Brook", "Ash"): 7, ("cccccccc", "Brook"): 2}
    batman = [
        {"primary": "02:01", "neighbors": [{"router": "02:01", "neighbor": "02:0b"}]},
        {"primary": "02:02", "secondary": ["02:0b"], "neighbors": [{"router": "02:0b", "neighbor": "02:01"}]},
    ]
    assert set(snrs(json.dumps({"vis": batman}))) == {("02:02", "02:01"), ("02:01", "02:02")}


def test_a_zha_device_is_shown_by_the_name_that_its_user_gave(read):
    text = json.dumps([{"ieee": "01", "name": "Bulb", "user_given_name": "Porch", "neighbors": ["02"]}])
    assert (read(text).names, read(text).aliases) == ({"01": "Porch"}, {"Bulb": "01"})
    assert read(text, edition=2).names == {"01": "Bulb"}


def test_each_node_mapped_to_its_neighbours(read, refusal, pairs):
    assert set(pairs(read('{"0": [1], "1": [0, 2], "2": []}'))) == {
        ("0", "1"),
        ("1", "0"),
        ("1", "2"),
        ("2", "1"),
    }
    assert "no list of links" in refusal('{"0": [0, 0], "1": [0, 1], "2": [1, 2]}')  # these are points


def test_the_keys_that_the_user_names_choose_among_several_lists(read, pairs):
    olsr = {"topology": [{"lastHopIP": "a", "destinationIP": "b", "linkQuality": 0.5}], "mid": [{"ip": "a"}]}
    columns = {"source": "lastHopIP", "target": "destinationIP", "ratio": "linkQuality"}
    network = read(json.dumps(olsr), columns=columns)
    assert pairs(network) == {("a", "b"): 0.5, ("b", "a"): 0.5} and network.warnings == ()


def test_counts_of_packets_give_ratios(read, refusal):
    text = "src,dst,sent,received\na,b,100,90\nb,c,100,0\n"
    assert read(text).links == {(0, 1): 0.9, (1, 0): 0.9}
    for keys in {"edition": 1}, {"edition": 2}, {"columns": {"ratio": "none"}}:
        assert list(read(text, **keys).links.values()) == [1] * 4
    assert "f:2: 12 packets were received, of 10 sent" in refusal("src,dst,num_sent,num_recv\na,b,10,12\n")
    assert read("src,dst,sent,received\na,b,1700000000,1700000002\n").links[0, 1] == 1  # these are times


def test_ratios_by_time_or_channel_are_averaged_and_may_be_in_per_cent(read):
    assert read("src,dst,channel,pdr\na,b,11,0.9\na,b,12,0.7\n").links[0, 1] == 0.8
    assert read("src,dst,pdr_percent\na,b,90\n", columns={"ratio": "pdr_percent"}).links[0, 1] == 0.9


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "seen:\n- {from: 0, to: 1, snr: -4}\nnodes:\n  0: {x: 1, y: 2}\n",
            "links that are not used: 'seen'",
        ),
        ("name,lat,lon,antenna_height_agl_m\na,47.1,8.1,8\n", "not used: 'antenna_height_agl_m'"),
        ("name,lat,lon,status\na,47.1,8.1,live\nb,47.11,8.1,Planned\n", "not on the air: 1 of 2: 'b'"),
    ],
)
def test_what_was_dropped_in_silence_is_named(read, text, warning):
    assert warning in read(text).warnings[0]


def test_logs_whose_pairs_are_no_links_are_refused_as_what_they_are(refusal):
    assert "log of packets" in refusal("node_id,event,src,dst,snr\n1,TX,1,5,8\n3,RX,1,5,9\n")
    assert "OLSR" in refusal("Table: Links\nLocal IP\tRemote IP\tLQ\n10.0.0.1\t10.0.0.2\t1.0\n")


def test_a_link_may_name_a_node_by_its_address(read):
    nodes = [{"id": "a", "mac": "02:01"}, {"id": "b", "pubkey": "bb22"}, {"id": "c"}]
    text = json.dumps({"nodes": nodes, "links": [["02:01", "bb22"], ["bb22", "c"]]})
    assert read(text).ids == ("a", "b", "c") and len(read(text).links) == 4
    assert read(text, edition=2).ids == ("a", "b", "c", "02:01", "bb22")
