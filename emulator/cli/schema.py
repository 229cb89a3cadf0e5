"""`tssemu schema`: the JSON Schema of scenarios."""

from emulator.cli.console import say_json


def schema() -> None:
    """Print the JSON Schema of scenarios, for an editor."""
    from emulator.scenario import schema as generator

    say_json(generator.schema())
