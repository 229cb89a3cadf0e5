"""From a user's YAML to a checked `Scenario`. `load` takes these steps, and `model` declares the keys.

Parsing: `inputs` reads files, `overrides` applies --set, and `structure` fills the classes of `model`.
Loading what it names: `topology` gives the network, `node_ids` its nodes, `traffic` the messages, and
`schemes` the protocol's class.
Validation: `checks` and `protocol_checks` refuse, and `notes` warns.
From a scenario: `build` makes its world, and `bundle` its stored form.
"""
