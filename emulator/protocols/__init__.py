"""The built-in schemes, a file each. They are ordinary plug-ins: each sees only `emulator.node`."""

BUILT_IN = {
    "tss": "tss:Tss",
    "ntss": "ntss:Ntss",
    "tss2": "tss2:Tss2",
    "vote": "vote:Vote",
    "rbs": "rbs:Rbs",
    "funke": "funke:Funke",
    "liu": "liu:Liu",
    "bordercast": "bordercast:Bordercast",
    "edge-forwarding": "edge_forwarding:EdgeForwarding",
    "wan": "wan:Wan",
    "flooding": "flooding:Flooding",
    "gossip": "gossip:Gossip",
    "counter": "counter:Counter",
    "sba": "sba:Sba",
    "mpr": "mpr:Mpr",
    "trickle": "trickle:Trickle",
    "meshtastic": "meshtastic:Meshtastic",
}
