"""Input past a limit is refused by name, in a process that could not survive building it."""

import gzip
import resource
import subprocess
import sys

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(25))
PAIR = "topology: {links: [[a, b]]}\n"
CASES = {
    "limits.nodes": "{topology: {count: 1e12, area: [9]}, radio: {range: 1}}",
    "limits.links": "{topology: {count: 200000, area: [10, 10]}, radio: {range: 25}}",
    "limit of 1,000,000 values": BOMB,
    "limit of 32 levels": "seed: " + "[" * 200_000,
    "limit of 8 MB": "#" * 9_000_000,
    "limit of 400": PAIR + "protocol: {u: 1e9}",
    "limits.file_mb": "{topology: {file: /dev/zero}, radio: {range: 1}}",
    "limits.unpacked_mb": "{topology: {file: zeros.gz}, radio: {range: 1}}",
    "limits.runs": PAIR
    + f"sweep: {{runs: 1000, vary: {{clock.offset: {[*range(999)]}, churn.rate: {[*range(999)]}}}}}",
    "limits.messages": PAIR + "traffic: {interval: 1e-6, duration: 1e6}",
    "limits.interferers": "{topology: {count: 2e5, area: [2e3, 2e3]}, radio: {model: 802.15.4, range: 20}}",
    "churn.rate": PAIR + "churn: {rate: 1000}\nbroadcasts: [{at: 1e7}]",
    "limit of 2,000,000,000 steps": "{topology: {count: 99, area: [9]}, radio: {range: 9}, "
    "mobility: gauss-markov, broadcasts: [{at: 1e8}]}",
}
DRIVER = """
import sys
from emulator.cli.app import app
for name in sys.argv[1:]:
    command = "sweep" if "sweep" in open(name).read(99) else "run"
    print("status", app([command, name, "--out", "out"], standalone_mode=False), file=sys.stderr)
"""


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (1_000_000_000,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (40, 40))


def test_each_limit_is_named_under_a_cap_on_memory_and_time(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    (tmp_path / "zeros.gz").write_bytes(gzip.compress(b"0 " * 5_000_000) * 300)
    for index, text in enumerate(CASES.values()):
        (tmp_path / f"{index}.yaml").write_text(text)
    command = [sys.executable, "-c", DRIVER, *(f"{index}.yaml" for index in range(len(CASES)))]
    done = subprocess.run(command, cwd=tmp_path, preexec_fn=cap, capture_output=True, text=True)
    messages = done.stderr.split("status 2\n")[:-1]
    assert len(messages) == len(CASES), done.stderr
    for words, message in zip(CASES, messages, strict=True):
        assert words in message
    assert not (tmp_path / "out").exists()
