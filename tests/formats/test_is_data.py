import gzip

import pytest

from emulator.formats import is_data


def test_every_sample_is_data_and_no_scenario_is(root, samples):
    for path in samples.iterdir():
        assert is_data(path.name, path.read_bytes()), path
        assert is_data("f", gzip.compress(path.read_bytes()))
    for path in root.glob("scenarios/**/*.yaml"):
        assert not is_data("f.csv", path.read_text("utf-8").encode("utf-16")), path


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s", ""),
        ("s", "# to do\n"),
        ("s", "topolgy: {count: 5}\nradio: {range: 2}\n"),
        ("s", "{topology: {positions: {x: [1]}}"),
        ("s.json", '{"topology": {"links": [["a", "b"]]}}'),
        ("s.json", '{"radio": {"range": 5}}'),
        ("s.yaml", "- a\n- b\n"),
    ],
)
def test_a_faulty_scenario_is_still_a_scenario(name, text):
    assert not is_data(name, text.encode())


NODES = "nodes:\n  - {id: a, lat: 47.1, lon: 8.1}\n  - {id: b, lat: 47.1, lon: 8.2}\n"


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (NODES, "json"),
        ("seed: 4\nradio: {sf: 8}\n" + NODES, "json"),
        (NODES + "topology:\n  links:\n    - {from: a, to: b}\n", "meshnet"),
        ("nodes:\n  a: {lat: 47.1, lon: 8.1}\n  b: {lat: 47.1, lon: 8.2}\n", "json"),
        ("- id: a\n  lat: 47.1\n  lon: 8.1\n- id: b\n  lat: 47.1\n  lon: 8.2\n", "json"),
        ("links:\n- [a, b]\n", "meshnet"),
        (
            '{"topology": {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}}',
            "meshnet",
        ),
    ],
)
def test_another_tools_nodes_are_data(read, text, format):
    assert is_data("f.yaml", text.encode())
    assert (read(text).format, read(text).ids) == (format, ("a", "b"))


@pytest.mark.parametrize(
    "text",
    [
        "topology: {file: f.csv}\n" + NODES,
        "nodes: 50\nradio: {range: 25}\n",
        "topology: {nodes: [a, b], links: [[a, b]]}\n",
        "topology: {nodes: [{id: a}]}\nprotocol: tss\n",
        '{"topology": {"count": 3}, "protocol": {"nodes": {"0": {"hop_limit": 5}}}}',
    ],
)
def test_a_scenario_may_speak_of_nodes(text):
    assert not is_data("s.yaml", text.encode())
