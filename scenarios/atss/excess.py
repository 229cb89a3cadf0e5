"""Sort a scheme's data frames by what they achieved: `python scenarios/atss/excess.py RUN_FOLDER...`.

It is for a run on a physical radio, with listed links and no faults. The figures are means for one message.
"""

import json
import sys
from collections import Counter, defaultdict
from pathlib import Path

import emulator
from emulator.scenario.build import build_world
from emulator.yardsticks.greedy import greedy

KINDS = (
    "covered a node that no earlier frame was sent to",
    "repaired a loss, and no more",
    "lost at every neighbour that lacked the message",
    "needless: every neighbour had the message",
)


def kinds_of_frames(events, hearers):
    """Yield the kind of each transmission of one message."""
    source = events[0]["node"]
    covered = {each["node"]: each for each in events if each["event"] == "covered"}
    sent_to = {source}
    for frame in (each for each in events if each["event"] == "transmitted"):
        sender, start = frame["node"], frame["time"]
        others = hearers[sender] - {source}
        lacking = {node for node in others if node not in covered or covered[node]["time"] > start}
        gained = {
            node
            for node in lacking & covered.keys()
            if covered[node]["by"] == sender and covered[node]["time"] < start + 1.01 * frame["airtime"]
        }
        yield KINDS[0 if gained - sent_to else 1 if gained else 2 if lacking else 3]
        sent_to |= others


def report(folder):
    """Print one run's frames by kind, and what the centralised greedy algorithm would send."""
    world = build_world(emulator.load(folder / "scenario.yaml"))
    neighbours, ids = world.neighbours(0), world.ids
    hearers = {node: {ids[other] for other in others} for node, others in zip(ids, neighbours, strict=True)}
    messages, counts = defaultdict(list), Counter(dict.fromkeys(KINDS, 0))
    with (folder / "events.jsonl").open(encoding="utf-8") as file:
        for event in map(json.loads, file):
            if event["event"] in ("started", "covered", "transmitted"):
                messages[event["broadcast"]].append(event)
    for events in messages.values():
        counts.update(kinds_of_frames(events, hearers))
        counts["(greedy)"] += len(greedy(neighbours, world.ranks[events[0]["node"]]))
    print(f"{folder}: {len(messages)} messages")
    for kind, count in counts.items():
        print(f"{count / len(messages):7.1f}  {kind}")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        report(Path(name))
