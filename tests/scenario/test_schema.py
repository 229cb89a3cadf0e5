import json

import jsonschema
import pytest
import yaml

import emulator
from emulator.scenario.bundle import bundle
from emulator.scenario.schema import schema


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft7Validator.check_schema(schema())
    return jsonschema.Draft7Validator(schema())


def test_the_command_prints_it(tssemu):
    assert json.loads(tssemu("schema").stdout) == schema()


def test_it_accepts_each_shipped_scenario_and_its_stored_form(root, validator):
    for path in [*root.glob("scenarios/**/*.yaml"), root / "emulator/scenario/starter.yaml"]:
        validator.validate(yaml.safe_load(path.read_text()))
        built = (
            {"protocol.command": ["sh"]} if path.parent.name == "c-node" else {}
        )  # it may not be built yet
        validator.validate(yaml.safe_load(bundle(emulator.load(path, built))["scenario.yaml"]))


@pytest.mark.parametrize(
    "slip",
    [
        "radio: {los: 0}",
        "radio: {loss: 20}",
        "protocol: {name: tss, p: 1}",
        "mobility: walk",
        "faults: [{cut: [a]}]",
    ],
)
def test_it_catches_slips(validator, slip):
    assert not validator.is_valid(yaml.safe_load(f"topology: {{links: [[a, b]]}}\n{slip}"))
