"""When programs are started, and that they always end."""

import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

import emulator
from emulator.scenario.bundle import bundle

CHILD = """*'"start"'*) sleep 60 & echo $! > child-$!; echo '[]';;\n"""


def pids():
    return [file.name.partition("-")[2] for name in ("events", "child") for file in Path().glob(f"{name}-*")]


def all_end():
    """A killed process whose parent is gone may stay a zombie, where nothing reaps those."""

    def running(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    if not Path("/proc/self").exists():
        pytest.skip("this reads /proc")
    deadline = time.monotonic() + 10
    while any(map(running, pids())) and time.monotonic() < deadline:
        time.sleep(0.01)
    return pids() and not any(map(running, pids()))


@pytest.mark.parametrize(
    ("does", "cause"),
    [
        ("kill $!; exit 3", "exited with status 3"),
        ("kill $!; kill -SEGV $$", "killed by signal 11"),
        ("exit 3", "exited with status 3"),  # its child still holds the pipes
        ("sleep 60", "did not answer within 1 s"),
        ("printf '[]'", "did not answer within 1 s"),
        ("yes >&2", "did not answer within 1 s"),
        ("yes '[]'", "more than one line"),
        ("yes | tr -d '\\n'", "past the limit of 1,000,000 bytes"),
    ],
)
def test_a_failing_program_ends_the_run_and_all_processes(script, does, cause):
    with pytest.raises(emulator.ProtocolError, match=f"node a .*\nsh .*{cause}.*\n.*broadcast") as caught:
        emulator.run(script(f"""{CHILD}*'"broadcast"'*) {does};;""", timeout=1 if "within" in cause else 30))
    assert len(str(caught.value)) < 2000 and all_end()


def test_only_one_hung_program_is_waited_for(script):
    many = {"count": 30, "area": [1]}
    began = time.monotonic()
    with pytest.raises(emulator.ProtocolError, match="did not answer"):
        emulator.run(script("*) sleep 60;;", timeout=0.5, topology=many, radio={"range": 1}))
    assert time.monotonic() - began < 30 * 0.5 and all_end()


def test_a_crash_kills_the_process_and_a_restart_starts_another(script):
    cases = (
        """*'"address":1'*) echo $$ > b; echo '[]';;\n"""
        """*'"broadcast"'*) kill -0 $(cat b) && echo '[{"log":"up"}]' || echo '[{"log":"down"}]';;"""
    )
    faults = [{"at": 1, "crash": "b"}, {"at": 2, "restart": "b"}]
    scenario = script(cases, faults=faults, broadcasts=[{"at": 0.5}, {"at": 1.5}, {"at": 2.5}])
    logged = [each["event"] for each in emulator.run(scenario, log="decisions").events]
    assert [each for each in logged if each in ("up", "down")] == ["up", "down", "up"]
    assert len(pids()) == 3 and all_end()


@pytest.mark.parametrize("signal", [9, *(pytest.param(each, marks=pytest.mark.slow) for each in (2, 15))])
def test_no_process_outlives_a_killed_emulator(script, signal):
    scenario = script(f"""{CHILD}*'"broadcast"'*) touch hung; while :; do sleep 1; done;;""", timeout=60)
    Path("s.yaml").write_bytes(bundle(scenario)["scenario.yaml"])
    with subprocess.Popen([sys.executable, "-m", "emulator", "run", "s.yaml"]) as run:
        while not Path("hung").exists() and run.poll() is None:
            time.sleep(0.01)
        run.send_signal(signal)
    assert Path("hung").exists() and all_end()


def test_reading_a_run_or_a_network_starts_no_program(script, tssemu):
    emulator.run(script(), out="run")
    before = pids()
    for words in "explain run", "explain run b", "view run", "logs run", "topology run/scenario.yaml":
        assert "Traceback" not in tssemu(*words.split()).stderr
    assert "never run from a run folder" in "".join(tssemu("explain", "run", "b").output.splitlines())
    assert pids() == before
    assert tssemu("run", "run/scenario.yaml").exit_code == 0 and len(pids()) == 4


def test_an_edited_program_is_noticed_when_a_sweep_resumes(script, monkeypatch):
    monkeypatch.setattr("emulator.study.sweep.write_plots", lambda *_: None)
    assert emulator.sweep(script(), runs=1, out="sweep", workers=1).runs[0]["coverage"] == 0.5
    assert len(emulator.sweep(script(), runs=1, out="sweep", workers=1).runs) == 1 and len(pids()) == 2
    with pytest.raises(emulator.InputError, match="its program, has changed"):
        emulator.sweep(script("# edited"), runs=2, out="sweep")


def test_a_node_may_have_a_program_of_its_own(script):
    Path("other.sh").write_text("""while read -r e; do echo '[{"record":"other","value":1}]'; done""")
    scenario = emulator.load(script(), {"protocol.nodes.b.command": ["sh", "other.sh"]})
    assert emulator.run(scenario).metrics == {"other": 1} and len(pids()) == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "protocol.command: this key is missing"),
        ({"command": "./node"}, "expected a list"),
        ({"command": []}, "empty"),
        ({"command": ["./absent"]}, "no file .*absent\n.*build it"),
        ({"command": ["node.sh"]}, "write ./node.sh"),
        ({"command": ["./node.sh"]}, "not executable"),
        ({"command": ["sh node.sh"]}, "no shell splits it"),
        ({"command": ["sh"], "folder": "absent"}, "no folder absent"),
        ({"command": ["sh"], "nodes": {"b": {"command": ["./absent"]}}}, "protocol.nodes.b.command"),
    ],
)
def test_a_program_that_cannot_start_is_bad_input(script, keys, cause):
    with pytest.raises(emulator.InputError, match=cause):
        emulator.load(script(), {"protocol": {"name": "program", **keys}})


def test_too_many_nodes_are_refused(script):
    with pytest.raises(emulator.InputError, match="past the limit of 2,000"):
        script(topology={"count": 2001, "area": [9]}, radio={"range": 1})


def test_it_runs_in_the_folder_of_the_scenario(script, tmp_path, monkeypatch):
    keys = yaml.safe_load(bundle(script())["scenario.yaml"])
    del keys["protocol"]["folder"]
    Path("s.yaml").write_text(yaml.safe_dump(keys))
    monkeypatch.chdir(tmp_path.parent)
    emulator.run(emulator.load(f"{tmp_path.name}/s.yaml"))
    assert len(list(tmp_path.glob("events-*"))) == 2


async def test_a_driven_run_kills_on_a_crash_and_at_a_failure_and_repeats(script):
    with pytest.raises(ZeroDivisionError):
        async with emulator.start(script(broadcasts=[{"at": 5}])) as net:
            await net.advance(1)
            net.crash("b")
            await net.advance(1)
            assert sorted(Path(f"/proc/{pid}").exists() for pid in pids()) == [False, True]
            raise ZeroDivisionError
    assert all_end()
    assert (await emulator.arun(emulator.load(net.scenario()))).broadcasts[0].reachable == 1
