import os
import shutil
from pathlib import Path

import attrs
import pytest
from hypothesis import HealthCheck, settings

import emulator
from emulator.node import Data, Frame, Protocol, param

ROOT = Path(__file__).parent.parent

# `quick` is seeded, so CI gives the same verdict every time. Run `make test-long` for the other.
common = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, database=None, **common)
settings.register_profile("long", max_examples=int(os.environ.get("EXAMPLES", "2000")), **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def data():
    """Other people's topologies and traces, which are not ours to ship."""
    folder = Path(os.environ.get("TSSEMU_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the third-party data files are absent; set TSSEMU_DATA to their folder")
    return folder


@pytest.fixture
def tssemu(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. The outcome has exit_code, stdout and stderr."""
    from typer.testing import CliRunner

    from emulator.cli.app import app

    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="module")  # while Playwright runs, its event loop bars any other in this thread
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        verdict = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        verdict("Chromium is not installed; on Debian, `apt-get install chromium`")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Open a file in real Chromium. The test fails on any console message, dialog or request."""
    page, opened, troubles = browser.new_page(), set(), []
    for name in "console", "pageerror", "dialog":
        page.on(name, lambda trouble: troubles.append(trouble))
    page.on("request", lambda request: request.url in opened or troubles.append(request.url))

    def visit(file):
        opened.add(address := Path(file).resolve().as_uri())
        page.goto(address)
        return page

    yield visit
    page.close()
    assert troubles == []


@attrs.frozen
class Ping(Frame):
    size = 10


class Beacon(Protocol):
    """A source sends data, and some control frames, in each of its first slots. Nobody relays."""

    @attrs.frozen
    class Params:
        slots: int = param(1, "How many")
        pings: int = param(0, "In each")

    def on_broadcast(self, message):
        for wait in range(self.params.slots):
            self.node.after(wait, self.send, message)

    def send(self, message):
        self.node.send(Data(self.node.address, message))
        for _ in range(self.params.pings):
            self.node.send(Ping(self.node.address, message))

    def on_message(self, frame):
        self.node.log("heard", frame.message, age=self.node.age(frame.message), snr=self.node.snr(frame))

    on_copy = on_message


@pytest.fixture
def beacon():
    """Run the Beacon on a scenario's keys, with every frame logged."""

    def run(slots=1, pings=0, **keys):
        protocol = {"name": Beacon, "slots": slots, "pings": pings}
        return emulator.run(emulator.load({**keys, "protocol": protocol}), log="frames")

    return run


@pytest.fixture
def pick():
    """Some fields of the events of one name."""
    return lambda result, event, *fields: [
        tuple(each.get(name) for name in fields) for each in result.events if each["event"] == event
    ]
