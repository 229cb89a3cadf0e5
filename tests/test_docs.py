"""The manual must stay true. Its shell commands are run by test_install.py."""

import re
import shlex
from pathlib import Path

import attrs
import pytest
import trio
import typer

import emulator
from emulator.cli.app import app
from emulator.radio.models import MODELS
from emulator.scenario.model import Settings
from emulator.scenario.structure import alternatives, hints
from emulator.testing import Counterexample

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


TUTORIAL = "docs/guides/own-protocol.md"


def test_the_tutorials_protocols_run_and_its_test_passes(tssemu):
    (first, _, second, test), (scenario,) = blocks(TUTORIAL, "python"), blocks(TUTORIAL, "yaml")
    Path("mine.yaml").write_text(scenario)
    for protocol in first, second:
        Path("mine.py").write_text(protocol)
        assert "200 of 200" in tssemu("run", "mine.yaml").stdout
    exec(test, names := {})
    trio.run(names["test_the_other_relay_steps_in"])


@pytest.mark.slow
def test_the_tutorials_check_fails_and_then_holds(tssemu):
    first, check, second, _ = blocks(TUTORIAL, "python")
    Path("mine.py").write_text(first)
    with pytest.raises(Counterexample) as caught:
        exec(check, {})
    covered = re.search(r"\d+ of \d+", str(caught.value))[0]  # how far it shrinks varies
    assert f"Counterexample: {caught.value}\n" == blocks(TUTORIAL, "text")[0].replace("4 of 5", covered)
    for line in blocks(TUTORIAL, "sh")[-1].splitlines():
        outcome = tssemu(*line.split()[1:])
        assert outcome.exit_code == 0 and covered in outcome.stdout
    Path("mine.py").write_text(second)
    exec(check, {})


def test_the_readmes_protocol_covers_and_its_test_passes(tssemu):
    protocol, test = blocks("README.md", "python")
    exec(protocol, names := {"__name__": "readme"})
    scenario = emulator.load(ROOT / "scenarios/worked-example.yaml", {"protocol": names["Counter"]})
    assert emulator.run(scenario).broadcasts[0].coverage == 1
    exec(test, names)
    trio.run(names["test_tss_survives_a_crashed_relay"])


def test_the_example_of_changing_a_built_in_scheme_relays_only_strong_frames():
    exec(blocks("docs/reference/protocols.md", "python")[0], names := {"__name__": "manual"})
    line = {"topology": {"positions": {"s": [0], "a": [500], "b": [1450], "c": [2000]}}}
    keys = {**line, "radio": {"model": "lora", "range": 1000}, "protocol": names["StrongOnly"]}
    assert emulator.run(emulator.load(keys)).broadcasts[0].covered == 3  # b hears a too weakly


def test_every_command_that_is_shown_has_valid_options():
    files = [*PAGES, *ROOT.glob("examples/*.*"), *ROOT.glob("scenarios/**/*.yaml")]
    text = re.sub(r"\\\n[# ]*", "", "\n".join(file.read_text() for file in files))
    lines = re.findall(r"^(?:[$# ]|Run:)*tssemu (\w+) ([^>\n]*)", text, re.MULTILINE)
    commands = typer.main.get_command(app).commands
    assert len(lines) > 50
    for name, rest in lines:
        commands[name].make_context(name, shlex.split(rest.partition("  ")[0]))  # a remark follows a gap


def test_the_index_lists_every_page():
    listed = set(re.findall(r"\]\(([^)#]+)", (ROOT / "docs/README.md").read_text()))
    assert listed == {page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/*/*.md")}


def test_the_example_of_driving_a_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("docs/reference/driving.md", "python")[0], {})


def test_the_readme_shows_what_the_demo_prints(tssemu):
    printed = tssemu("run", ROOT / "scenarios/uniform.yaml").stdout
    assert printed.partition("\nRun folder")[0] == blocks("README.md", "text")[0]


@pytest.mark.parametrize("page", ["docs/guides/tss.md", "docs/guides/lora.md"])
def test_a_guide_shows_what_its_commands_print(tssemu, page):
    """Those that do many runs are left to test_install.py."""
    for text in blocks(page, "yaml"):
        Path(text.split()[1]).write_text(text)
    commands = [shlex.split(line)[1:] for line in "".join(blocks(page, "sh")).splitlines()]
    printed = "".join(
        tssemu(*words).stdout for words in commands if words[0] not in ("sweep", "plan", "compare")
    )
    shown = set("".join(blocks(page, "text")).splitlines())
    assert len(shown) > 9 and shown - set(printed.splitlines()) == set()


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks("docs/reference/scenarios.md", "python")[0], {})
    assert "'event': 'covered'" in capsys.readouterr().out


def test_the_scenarios_in_the_reference_load(tmp_path):
    examples = [
        text
        for page in ("scenarios", "radio", "energy", "glossy", "sweeps")
        for text in blocks(f"docs/reference/{page}.md", "yaml")
    ]
    assert examples
    for text in examples:
        (tmp_path / "s.yaml").write_text(text)
        emulator.load(tmp_path / "s.yaml")


def keys_of(kind):
    for option in alternatives(kind):
        if getattr(option, "__origin__", None) is tuple:
            yield from keys_of(option.__args__[0])
        elif attrs.has(option) and option.__name__ not in ("Scheme", "Item"):
            for name in attrs.fields_dict(option):
                yield name
                yield from keys_of(hints(option)[name])


def test_every_key_is_documented():
    code = " ".join(" ".join(re.findall(r"`+([^`]+)`+", page.read_text())) for page in PAGES)
    assert {key for kind in (Settings, *MODELS.values()) for key in keys_of(kind)} <= set(
        re.findall(r"\w+", code)
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    ("name", "covered"), [("hidden-terminal", [3]), ("partition", [3, 6]), ("from-file", [33])]
)
def test_shipped_scenarios_show_what_they_say(name, covered):
    result = emulator.run(emulator.load(ROOT / f"scenarios/{name}.yaml"))
    assert [each.covered for each in result.broadcasts] == covered
