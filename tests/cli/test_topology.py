import json
from pathlib import Path


def test_each_pair_is_given_once_with_the_faults_of_that_time(tssemu):
    Path("s.yaml").write_text(
        "topology: {links: [[b, a], [a, c, 0.5, 0], [c, d]]}\nfaults: [{at: 1, crash: c}]"
    )
    before, after = (
        json.loads(tssemu("topology", "s.yaml", "--json", "--at", at).stdout) for at in (0.999, 1)
    )
    assert before["nodes"] == [{"id": node, "position": None} for node in "bacd"]
    assert before["links"] == [["b", "a"], ["a", "c"], ["c", "d"]]
    assert (before["one_way"], before["ratios"], before["components"]) == (
        [["a", "c"]],
        [["a", "c", 0.5]],
        [4],
    )
    assert (after["links"], after["down"], after["components"]) == ([["b", "a"]], ["c"], [2, 1, 1])


def test_it_says_how_a_file_was_understood(tssemu):
    Path("motes.csv").write_text("Name;Y;X\nb;0;1,5\na;0;0\nc;0;9\n")
    Path("s.yaml").write_text("{topology: {file: motes.csv}, radio: {range: 2}}")
    shown = " ".join(tssemu("topology", "s.yaml").stdout.split())
    for words in "format positions", "nodes 3: b, a, c", "links 1,", "components 2, of 2, 1", "Name":
        assert words in shown


def test_a_bad_time_is_refused(tssemu, root):
    assert tssemu("topology", root / "scenarios/uniform.yaml", "--at", "nan").exit_code == 2


def test_it_shows_names_roles_and_the_range_of_a_link_budget(tssemu, root):
    radio = "radio={model: lora, power: 30, path_loss: {model: suburban, shadowing: 0}}"
    result = tssemu("topology", root / "tests/formats/inputs/meshtastic-export-nofix.csv", "--set", radio)
    shown = " ".join(result.stdout.split())
    for words in (
        "Ash Hill (168496129)",
        "1 router_late",
        "range 2,016 m at 30 dBm",
        "Brook (168496130) cuts off 1",
    ):
        assert words in shown
    assert "'Elm'" in shown and "'Elm'" not in result.stderr


def test_it_draws_a_map_but_not_over_a_users_file(tssemu):
    Path("links.csv").write_text("source,target\nash,brook\nbrook,copse\n")
    network = json.loads(tssemu("topology", "links.csv", "--out", "map.png", "--json").stdout)
    assert network["cut_nodes"] == [{"id": "brook", "cuts_off": 1}]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    Path("map.png").write_text("mine")
    assert tssemu("topology", "links.csv", "--out", "map.png").exit_code == 2
    assert Path("map.png").read_text() == "mine"


def test_new_writes_a_sample_list_of_nodes_for_a_csv(tssemu):
    advice = tssemu("new", "nodes.csv").stdout.partition("Next: tssemu ")[2]
    advice = tssemu(*advice.split()).stdout.partition("Next: tssemu ")[2]
    assert "guessed from range 1700 m" in tssemu(*advice.split()).stdout


def test_nodes_in_degrees_are_not_told_a_range_that_joins_them(tssemu):
    tssemu("new", "nodes.csv")
    said = " ".join(tssemu("topology", "nodes.csv").stderr.split())
    assert "--from FILE" in said and "--observed" in said and "would join" not in said


def test_a_data_file_with_no_range_is_told_one_that_joins_its_nodes(tssemu):
    Path("nodes.csv").write_text("id,x,y\na,0,0\nb,40,0\nc,100,0\n")
    result = tssemu("topology", "nodes.csv")
    assert result.exit_code == 2
    assert "--set radio.range=70 would join them all" in " ".join(result.stderr.split())
    network = json.loads(tssemu("topology", "nodes.csv", "--set", "radio.range=70", "--json").stdout)
    assert network["components"] == [3]
