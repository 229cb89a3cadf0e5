import shutil
import subprocess

import pytest

import emulator


@pytest.fixture(scope="session")
def c_node(root, tmp_path_factory):
    """A copy of the shipped example's folder, built."""
    if not (shutil.which("cc") and shutil.which("make")):
        pytest.skip("this needs a C compiler and make")
    folder = tmp_path_factory.mktemp("c") / "c-node"
    shutil.copytree(root / "scenarios/c-node", folder, ignore=shutil.ignore_patterns("node"))
    subprocess.run(["make", "-s", "-C", folder], check=True)
    return folder


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Load a scenario whose program is a shell's `case` over each event. It keeps those in events-PID."""
    monkeypatch.chdir(tmp_path)

    def load(cases="", timeout=10, **keys):
        (tmp_path / "node.sh").write_text(
            "while read -r event; do\n"
            '  echo "$event" >> events-$$\n'
            f"  case $event in\n{cases}\n  *) echo '[]';;\n  esac\n"
            "done\n"
        )
        protocol = {"name": "program", "command": ["sh", "node.sh"], "timeout": timeout}
        return emulator.load({"topology": {"links": [["a", "b"]]}, "protocol": protocol, **keys})

    return load
