"""Finding the node that a user means, by its id, its name or a part of either."""

import difflib
import functools
import unicodedata

from emulator.errors import InputError
from emulator.formats.network import Network

_SHOWN = 5  # candidates named in an error


def _fold(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


class NodeFinder:
    """Turns what a user typed into a node's id. Make one for a network, and ask it any number of times."""

    def __init__(self, network: Network) -> None:
        self._network, self._ids = network, set(network.ids)

    def find(self, text: str, where: str, *, parts: bool = True) -> str:
        """The id of the one node that `text` names, or an `InputError` at `where`.

        An exact id always wins. Next comes a name or another address. With `parts`, as on a command line,
        these may be in any letter case, and after them comes a part of one id, and last a part of one name.
        """
        found = self.exactly(text)
        if not found and parts and text:
            found = self._holding(_fold(text))
        if len(found) == 1:
            return found[0]
        if found:
            some = ", ".join(map(self._label, found[:_SHOWN])) + (", ..." if len(found) > _SHOWN else "")
            raise InputError(where, f"{text!r} could be any of {len(found):,} nodes: {some}", "give its id")
        raise InputError(where, f"there is no node {text!r}", self._advice(text))

    def exactly(self, text: str) -> list[str]:
        """The node with this id; or else all those with this name or address."""
        return [text] if text in self._ids else list(self._others.get(unicodedata.normalize("NFC", text), ()))

    @functools.cached_property
    def _others(self) -> dict[str, dict[str, None]]:
        """Each name and address, and the nodes that have it."""
        network = self._network
        others: dict[str, dict[str, None]] = {}
        pairs = [(node, node) for node in network.ids if not node.isascii()]
        pairs += [(name, node) for node, name in network.names.items()]
        for other, node in *pairs, *network.aliases.items():
            others.setdefault(unicodedata.normalize("NFC", other), {})[node] = None
        return others

    def _holding(self, part: str) -> list[str]:
        ids = [(_fold(node), node) for node in self._network.ids]
        others = [(_fold(other), node) for other, nodes in self._others.items() for node in nodes]
        for found in (
            [node for whole, node in ids if part == whole],
            [node for whole, node in others if part == whole],
            [node for whole, node in ids if part in whole],
            [node for whole, node in others if part in whole],
        ):
            if found:
                return list(dict.fromkeys(found))
        return []

    def _label(self, node: str) -> str:
        name = self._network.names.get(node)
        return f"{node!r} ({name})" if name else repr(node)

    def _advice(self, text: str) -> str:
        ids = self._network.ids
        known = {_fold(each): each for each in [*ids[:5000], *list(self._others)[:5000]]}
        if not text.isdecimal() and (close := difflib.get_close_matches(_fold(text)[:100], known, 1)):
            return f"did you mean {known[close[0]]!r}?"
        return f"the ids run from {ids[0]!r} to {ids[-1]!r}; `tssemu topology --json` lists them"
