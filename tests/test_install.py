"""A new user's path: install outside the checkout, then type what the manual says."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

pytestmark = pytest.mark.install


def shell(script, folder, venv):
    path = f"{venv}/bin{os.pathsep}{os.environ['PATH']}"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env={**environment, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@pytest.fixture(scope="module")
def venv(tmp_path_factory, root):
    """With the wheel and none of the extras."""
    folder = tmp_path_factory.mktemp("install")
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    shell(f"pip wheel -q --no-deps -w . '{root}' && pip install -q *.whl", folder, folder / "venv")
    return folder / "venv"


@pytest.fixture
def home(tmp_path, root):
    shutil.copytree(root / "scenarios", tmp_path / "scenarios")
    subprocess.run(["make", "-s", "-C", tmp_path / "scenarios/c-node"], check=True)
    shutil.copytree(root / "tests/reference", tmp_path / "tests/reference")  # atss's study uses its networks
    return tmp_path


def test_the_wheel_is_typed_and_is_what_runs(venv, home):
    where = shell("python -c 'import emulator; print(emulator.__path__[0])'", home, venv).strip()
    assert where.startswith(str(venv))
    shell(f"test -f '{where}/py.typed'", home, venv)


def test_each_shipped_scenario_runs(venv, home):
    def run(file):
        brief = "--set traffic=null" * (file.parent.name == "atss")  # their traffic takes minutes
        return shell(f"tssemu run '{file}' --out '{file}.run' {brief}", home, venv)

    with ThreadPoolExecutor(2) as pool:
        outputs = list(pool.map(run, sorted(home.glob("scenarios/**/*.yaml"))))
    assert outputs and all("Run folder" in each for each in outputs)


def test_the_commands_in_the_manual(venv, home, root):
    """Those in `sh` blocks. Sweeps and searches are cut short; the tutorials have their own tests."""
    shell(f"pip install -q \"$(ls '{venv.parent}'/*.whl)[terrain]\"", home, venv)  # as the LoRa guide says

    def follow(page):
        blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
        lines = "".join(blocks).replace("\\\n", "").splitlines()
        script = "\n".join(line for line in lines if line.startswith("tssemu"))
        script = re.sub("tssemu (compare|plan)", r"\g<0> --time-limit 5", script)
        brief = "tssemu sweep --set sweep.runs=1" + " --no-plots" * (page != root / "docs/guides/tss.md")
        folder = home / f"{page.parent.name}-{page.stem}"
        folder.mkdir()
        for text, name in re.findall(r"^```yaml\n(# (\S+\.yaml)\n.*?)^```", page.read_text(), re.S | re.M):
            (folder / name).write_text(text)
        if page.parent.name in ("reference", "results"):  # the others must do with the wheel alone
            shutil.copytree(home / "scenarios", folder / "scenarios")
        return shell(script.replace("tssemu sweep", brief), folder, venv)

    pages = [
        root / "README.md",
        *(page for page in root.glob("docs/*/*.md") if page.stem not in ("own-protocol", "c-node")),
    ]
    with ThreadPoolExecutor(2) as pool:
        readme, *_ = pool.map(follow, pages)
    assert "Least airtime" in readme


def test_from_a_git_url(venv, home, root):
    if not (root / ".git").exists():
        pytest.skip("this is not a git checkout")
    shell(f"pip install -q --force-reinstall --no-deps 'git+{root.as_uri()}'", home, venv)
    assert "200 of 200" in shell("tssemu new first.yaml && tssemu run first.yaml", home, venv)
