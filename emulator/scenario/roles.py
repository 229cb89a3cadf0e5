"""Translate the roles in a topology, such as router or mute, into those of the scenario's scheme."""

from collections import Counter
from collections.abc import Iterator

from emulator.formats.roles import GENERAL, role_word
from emulator.node import Protocol
from emulator.scenario.model import Scenario
from emulator.scenario.structure import suggest
from emulator.text import counted


def role_words(scenario: Scenario) -> dict[str, str]:
    """Each node's role in its firmware's own term, such as `router_late`. `topology.roles` has priority.

    A word that no deployed system uses stays as it was written.
    """
    network = scenario.network
    written = {str(node): role_word(text) or text for node, text in (scenario.topology.roles or {}).items()}
    return {**network.roles, **network.role_words, **written}


def played_roles(scenario: Scenario) -> dict[str, str | None]:
    """Map every node to the one of the scheme's `roles` that it acts in, or to None if there is none."""
    scheme, ids = scenario.protocol, scenario.network.ids
    if scheme.cls is None or not scheme.cls.roles:
        return dict.fromkeys(ids)
    words, seen = role_words(scenario), seen_roles(scenario)
    return {
        node: scheme.cls.role_for(words.get(node), seen.get(node), scheme.params_of(node)) for node in ids
    }


def seen_roles(scenario: Scenario) -> dict[str, str]:
    """What each node's protocol reads as `node.role`.

    Roles from a file are reduced to router, client or mute. Those in `topology.roles` are passed as written,
    unless the scheme lists its `roles` without that word: then the word is translated.
    """
    known = scenario.protocol.cls.roles if scenario.protocol.cls else ()
    seen = dict(scenario.network.roles)
    for node, text in (scenario.topology.roles or {}).items():
        word = role_word(text) if known and text not in known else None
        seen[node] = text if word is None else word if word in known else GENERAL[word]
    return seen


def muted_nodes(scenario: Scenario) -> set[str]:
    """The nodes whose role says that they never relay."""
    return {node for node, word in role_words(scenario).items() if GENERAL.get(word) == "mute"}


def role_problems(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """The key, cause and fix for each role that the scheme does not know."""
    scheme = scenario.protocol
    if scheme.cls is None or not (known := scheme.cls.roles):
        return
    seen = seen_roles(scenario)
    for node, role in (played_roles(scenario) if seen else {}).items():
        if node in seen and role not in known:
            fix = suggest(seen[node], [*known, *GENERAL], f"use one of {', '.join(known)}")
            yield f"topology.roles.{node}", f"{scheme.name} knows no role {role!r}", fix


def own_role(cls: type[Protocol], text: str) -> str:
    """Translate any spelling of a role into the scheme's name for it, for the `role` parameter."""
    word = role_word(text)
    if word is None or text in cls.roles or not cls.role_meanings:
        return text
    return cls.role_for(word, GENERAL[word], None) or text


def role_notes(scenario: Scenario) -> Iterator[str]:
    """Notes on roles that the scheme does not read, reads in another sense, or cannot have so many of."""
    scheme, words = scenario.protocol, role_words(scenario)
    if scheme.cls is not None and scheme.cls.roles:
        yield from _played_role_notes(scenario, scheme.cls, words)
        return
    if not words or scheme.cls is None:
        return
    if scheme.cls.__module__.startswith("emulator.protocols."):
        yield f"{scheme.name} ignores the topology's roles, so any node may relay."
    else:
        yield (
            f"{scheme.name} declares no `roles`. Unless it reads node.role, it ignores the topology's roles, "
            "and any node may relay."
        )


def _played_role_notes(scenario: Scenario, cls: type[Protocol], words: dict[str, str]) -> Iterator[str]:
    scheme, played = scenario.protocol, played_roles(scenario)
    changed = Counter(
        (words[node], role)
        for node, role in played.items()
        if words.get(node) in GENERAL and role in GENERAL and GENERAL[words[node]] != GENERAL[role]
    )
    if changed:
        changes = "; ".join(
            f"{word} runs as {role} at {counted(count, 'node')}"
            for (word, role), count in changed.most_common()
        )
        yield (
            f"under {scheme.name}, some roles have another meaning: {changes}. That changes who relays, "
            "and so the airtime. Give each node the role that it would really have in topology.roles."
        )
    if ignored := [node for node, own in (scheme.nodes or {}).items() if "role" in own and node in words]:
        yield (
            f"the role in protocol.nodes.{ignored[0]} plays no part, since the topology gives that node one. "
            "Set it in topology.roles."
        )
    relays = sum(role not in cls.mute_roles for role in played.values())
    if isinstance(cls.max_relays, int) and relays > cls.max_relays:
        yield (
            f"a {scheme.name} network has at most {cls.max_relays} routers, and this has {relays:,}, so it "
            f"could not be built. Give the others the role {cls.mute_roles[0]} in topology.roles."
        )
