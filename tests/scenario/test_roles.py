import pytest

import emulator
from emulator.errors import InputError
from emulator.formats.roles import GENERAL
from emulator.node import Protocol
from emulator.protocols import BUILT_IN
from emulator.scenario.notes import scenario_notes
from emulator.scenario.roles import played_roles

MEANINGS = {  # to meshtastic, meshcore, zigbee, thread and a user's protocol
    "ROUTER": "router repeater router router router",
    "Router_Late": "router_late repeater router router router",
    "REPEATER": "client repeater router router router",
    "ROUTER_CLIENT": "client repeater router router router",
    "CLIENT": "client repeater router router client",
    "client_base": "client repeater router router client",
    "TAK_TRACKER": "client repeater router router client",
    "SENSOR": "client companion router router client",
    "CLIENT_MUTE": "mute companion end_device child mute",
    "companion": "mute companion end_device child mute",
    "Coordinator": "router repeater router router router",
    "EndDevice": "mute companion end_device child mute",
    "child": "mute companion end_device child mute",
}


class Reader(Protocol):
    def on_start(self):
        self.node.log("role", None, role=self.node.role)


class Strict(Reader):
    roles = ("router", "client", "mute")


def inline(protocol, **roles):
    topology = {"positions": {"s": [0, 0], "a": [5, 0]}, "roles": roles}
    return emulator.load({"topology": topology, "radio": {"range": 9}, "protocol": protocol})


def from_file(folder, protocol, word, **topology):
    (folder / "nodes.csv").write_text(f"id,x,y,role\ns,0,0,\na,5,0,{word}\n")
    topology["file"] = str(folder / "nodes.csv")
    return emulator.load({"topology": topology, "radio": {"range": 9}, "protocol": protocol})


def seen(scenario):
    return [
        each["role"] for each in emulator.run(scenario, log="decisions").events if each["event"] == "role"
    ]


@pytest.mark.parametrize("word", MEANINGS)
def test_a_word_means_to_each_scheme_what_it_means_in_that_system(word, tmp_path):
    *played, basic = MEANINGS[word].split()
    for scheme, role in zip(("meshtastic", "meshcore", "zigbee", "thread"), played, strict=True):
        assert played_roles(inline(scheme, a=word))["a"] == role
        assert played_roles(from_file(tmp_path, scheme, word))["a"] == role
        assert played_roles(inline({"name": scheme, "role": word}))["a"] == role
    assert seen(from_file(tmp_path, Reader, word)) == seen(inline(Strict, a=word)) == [None, basic]


@pytest.mark.parametrize(("word", "early"), [("ROUTER", True), ("ROUTER_LATE", False), ("REPEATER", False)])
def test_only_a_router_in_a_file_goes_early(word, early, tmp_path):
    _, relay = emulator.run(from_file(tmp_path, "meshtastic", word)).broadcasts[0].transmitters
    assert (relay.slot <= 16) == early


def test_the_scenario_overrides_the_file(tmp_path):
    scenario = from_file(tmp_path, "meshtastic", "ROUTER_LATE", roles={"a": "router"})
    assert played_roles(scenario) == {"s": "client", "a": "router"}


def test_a_protocol_that_lists_no_roles_sees_the_scenarios_word_as_written():
    assert seen(inline(Reader, s="Sink", a="repeater")) == ["Sink", "repeater"]


@pytest.mark.parametrize("scheme", BUILT_IN)
def test_one_scenario_with_every_word_runs_under_any_scheme(scheme):
    topology = {"positions": {word: [x, 0] for x, word in enumerate(GENERAL)}}
    topology["roles"] = {word: word.upper() for word in GENERAL}
    scenario = emulator.load({"topology": topology, "radio": {"range": 99}, "protocol": scheme})
    assert emulator.run(scenario).broadcasts[0].covered == len(GENERAL)
    ignores = any(f"{scheme} ignores the topology's roles" in note for note in scenario_notes(scenario))
    assert ignores == (scheme not in ("meshtastic", "meshcore", "zigbee", "thread"))


def test_there_is_no_note_without_roles():
    assert not list(scenario_notes(inline("flooding")))


def test_a_slip_is_refused_with_the_nearest_word():
    with pytest.raises(InputError, match=r"no role 'ROUTER_LAET'(.|\n)*'router_late'"):
        inline("meshtastic", a="ROUTER_LAET")
    with pytest.raises(InputError, match=r"protocol\.role"):
        inline({"name": "zigbee", "role": "sink"})


def test_a_parameter_that_needs_a_physical_radio_gets_a_note():
    (note,) = scenario_notes(inline({"name": "meshtastic", "want_ack": True}))
    assert "want_ack" in note and "radio.model" in note


@pytest.mark.parametrize(
    ("scheme", "word", "said"),
    [
        ("meshcore", "CLIENT", "client runs as repeater at 1 node"),
        ("meshtastic", "repeater", "repeater runs as client at 1 node"),
        ("zigbee", "tracker", "tracker runs as router at 1 node"),
        ("meshcore", "ROUTER", None),
        ("meshcore", "CLIENT_MUTE", None),
        ("meshtastic", "CLIENT_BASE", None),
    ],
)
def test_a_role_that_takes_another_meaning_gets_a_note(scheme, word, said):
    notes = list(scenario_notes(inline(scheme, a=word)))
    assert [said in note for note in notes] == ([True] if said else [])


def test_a_role_that_the_topology_overrides_gets_a_note():
    (note,) = scenario_notes(inline({"name": "meshtastic", "nodes": {"a": {"role": "mute"}}}, a="router"))
    assert "protocol.nodes.a plays no part" in note


def test_thread_has_at_most_32_routers():
    keys = {"topology": {"count": 33, "area": [9, 9]}, "radio": {"range": 25}, "protocol": "thread"}
    (note,) = scenario_notes(emulator.load(keys))
    assert "at most 32 routers, and this has 33" in note
    assert not list(scenario_notes(emulator.load(keys, {"topology.roles.7": "child"})))
