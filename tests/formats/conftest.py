from pathlib import Path

import pytest

from emulator import formats
from emulator.errors import InputError
from emulator.limits import Limits


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def read():
    """Read text, bytes or a path as the file `f`, with the keys of `topology` as keywords."""

    def read(content, limits=None, **keys):
        if isinstance(content, Path):
            content = content.read_bytes()
        data = content.encode() if isinstance(content, str) else content
        return formats.read("f", data, formats.FileOptions(**keys), Limits(**limits or {}))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which `read` refuses."""

    def refusal(content, **keys):
        with pytest.raises(InputError) as caught:
            read(content, **keys)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def inputs():
    """Small files in the shapes that users have."""
    return Path(__file__).parent / "inputs"


@pytest.fixture(scope="session")
def pairs():
    """A network's links by their ends' ids, with their ratios."""
    return lambda network: {(network.ids[a], network.ids[b]): r for (a, b), r in network.links.items()}
