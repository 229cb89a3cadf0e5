import pytest

from emulator.errors import InputError
from emulator.formats import Network, NodeFinder

FINDER = NodeFinder(
    Network(
        ids=["!0a01", "!0a02", "1", "12", "Café", "!ff03", "!ff04"],
        names={"!0a01": "Ash Hill", "!0a02": "12", "!ff03": "Twin", "!ff04": "Twin", "1": "a02"},
        aliases={"10.0.0.9": "!0a02"},
    )
)


@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("1", "1"),  # also a part of two other ids
        ("12", "12"),  # also another node's name
        ("a02", "1"),  # a name, before a part of an id
        ("Ash Hill", "!0a01"),
        ("ash", "!0a01"),
        ("0A01", "!0a01"),
        ("10.0.0.9", "!0a02"),
        ("Cafe\u0301", "Café"),
    ],
)
def test_a_node_is_found_by_its_id_its_name_or_a_part(text, node):
    assert FINDER.find(text, "--node") == node


@pytest.mark.parametrize(
    ("text", "parts", "message"),
    [
        ("!0a", True, "--node: '!0a' could be any of 2 nodes: '!0a01' (Ash Hill), '!0a02' (12)"),
        ("Twin", False, "could be any of 2 nodes"),
        ("Ash Hil", False, "did you mean 'Ash Hill'?"),
        ("0a01", False, "there is no node '0a01'"),
        ("77", True, "the ids run from '!0a01' to '!ff04'"),
        ("", True, "there is no node ''"),
    ],
)
def test_anything_else_is_refused(text, parts, message):
    with pytest.raises(InputError) as caught:
        FINDER.find(text, "--node", parts=parts)
    assert message in str(caught.value)
