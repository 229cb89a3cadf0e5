"""Turn a user's YAML into a checked `Scenario`. `model` declares the keys, and `load` runs the steps below.

Parsing: `inputs` reads files, `overrides` applies --set, and `structure` fills the classes of `model`.
Resolving: `topology` reads the network, `node_ids` looks up the nodes that keys name, `traffic` draws the
messages, and `schemes` imports the protocol's class.
Validation: `checks` and `protocol_checks` raise errors, and `notes` gives warnings.
Afterwards: `build` makes the world that a run needs, and `bundle` the files that a run folder stores.
"""
