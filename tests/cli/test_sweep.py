from pathlib import Path
from xml.etree import ElementTree

from emulator.study.metrics import METRICS

STUDY = """
topology: {count: 60, area: [60, 60]}
radio: {range: 25}
sweep: {runs: 8, vary: {protocol: [ntss, tss]}}
"""


def test_a_study_gives_tables_plots_and_a_winner(tssemu):
    Path("a.yaml").write_text(STUDY)
    outcome = tssemu("sweep", "a.yaml", "--out", "out", "--workers", 1)
    assert outcome.exit_code == 0
    assert ["fewest", "transmissions", "tss"] in [line.split() for line in outcome.stdout.splitlines()]
    for name in (
        name for name, metric in METRICS.items() if metric.plotted and not (metric.many or metric.physical)
    ):
        assert Path(f"out/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(f"out/{name}.svg").getroot().tag.endswith("svg")
    tssemu("sweep", "a.yaml", "--out", "out", "--set", "sweep.runs=2", "--no-plots")
    assert not list(Path("out").glob("*.png")), "they would show other runs than the tables"


def test_several_files_get_a_subfolder_each(tssemu):
    for name in "a.yaml", "b.yaml":
        Path(name).write_text(STUDY)
    quick = "--workers", 1, "--no-plots", "--set", "sweep.runs=1"
    outcome = tssemu("sweep", "a.yaml", "b.yaml", "--out", "out", *quick)
    assert outcome.exit_code == 0 and "won" not in outcome.stdout
    assert Path("out/a/runs.csv").read_bytes() == Path("out/b/runs.csv").read_bytes()
    assert "2 points × 1 run" in outcome.stderr
    assert "several studies" in tssemu("sweep", "a.yaml", "--out", "out", *quick).stderr
    assert "other results" in tssemu("sweep", "a.yaml", "b.yaml", "--out", "out/a", *quick).stderr
    assert "2 stored already" in tssemu("sweep", "a.yaml", "--out", "out/a", *quick).stderr


def test_nothing_starts_unless_every_file_is_sound(tssemu):
    Path("other").mkdir()
    for name in "a.yaml", "other/A.json":
        Path(name).write_text(STUDY)
    Path("b.yaml").write_text(STUDY.replace("tss]", "tsss]"))
    for second, complaint in ("b.yaml", "b.yaml:4"), ("other/A.json", "share the subfolder"):
        outcome = tssemu("sweep", "a.yaml", second, "--out", "out")
        assert outcome.exit_code == 2 and complaint in outcome.stderr
        assert not Path("out").exists()
