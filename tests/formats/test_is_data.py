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
