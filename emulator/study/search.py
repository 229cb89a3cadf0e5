"""The base of `compare` and `plan`: batches of runs, each chosen from the results of those before.

A search runs as a sweep does, on the same executors, and stores each run as it ends. What it asks for next
depends only on the outcomes so far, never on their timing. So it gives the same bytes on any number of
workers, and it resumes by starting over and finding its runs in the store. A time limit is the exception.
"""

import contextlib
import math
import re
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from emulator.errors import InputError
from emulator.scenario.load import current_origin, from_origin, require_scenario
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import importing
from emulator.study.executors import Executor, open_executor
from emulator.study.job import TOO_MANY_FRAMES, Job, digest, make_job
from emulator.study.metrics import Outcome
from emulator.study.observer import Observer
from emulator.study.runner import Run, run_and_store
from emulator.study.store.runs import RunStore
from emulator.study.store.search import open_search_store
from emulator.text import counted

TIMED_OUT = (
    "The time limit cut the search short, so a better answer may have been missed, and another run may give "
    "another result. The same command carries on from here."
)


class Trial(NamedTuple):
    """A variation of the scenario, and the seeds at which to run it."""

    overrides: Mapping[str, object]  # dotted keys, as for `--set`
    seeds: Sequence[int]
    per_node: bool = False  # whether each outcome should have `nodes`
    most_frames: int | None = None  # past this a run is given up, with the error TOO_MANY_FRAMES


class Search:
    """Does the runs that a search asks for. Get one from `open_search`."""

    def __init__(
        self, scenario: Scenario, store: RunStore, executor: Executor, observer: Observer, limit: float
    ) -> None:
        self.scenario, self.observer = scenario, observer
        self.limited = limit < math.inf  # whether there is a time limit
        self.timed_out = False  # whether the time limit has kept any run from starting
        self._store, self._executor = store, executor
        with contextlib.redirect_stdout(sys.stderr):
            origin = from_origin(current_origin(scenario)).origin
        # Traffic that is shortened for a run's own seed may draw no message with the scenario's.
        self._origin = attrs.evolve(origin, may_be_empty=True)
        self._began, self._limit, self._asked = time.monotonic(), limit, 0

    def vary(self, overrides: Mapping[str, object]) -> Scenario:
        """The scenario with some keys replaced. Raises `InputError` if they do not suit it."""
        same_network = not any(key.startswith("topology") and key != "topology.roles" for key in overrides)
        with contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print as it is imported
            return from_origin(attrs.evolve(self._origin, reuse_kept=same_network), overrides)

    def run(self, title: str, trials: Sequence[Trial], until: float | None = 1.0) -> list[list[Outcome]]:
        """Each trial's outcomes, in the order of its seeds. `title` goes on the progress bar.

        No run starts once the share `until` of the time limit has passed, and then lists come back short.
        With None, all are done regardless. Every trial's first seed is started before any second one.
        """
        self._count(sum(len(trial.seeds) for trial in trials))
        deadline = math.inf if until is None or not self.limited else self._began + until * self._limit
        wanted = sorted((turn, index) for index, each in enumerate(trials) for turn in range(len(each.seeds)))
        found: list[dict[int, Outcome]] = [{} for _ in trials]  # by turn
        jobs: dict[int, Job] = {}

        def missing() -> Iterator[tuple[tuple[int, int], Run]]:
            for turn, index in wanted:
                job, seed = jobs.get(index) or self._job(trials[index]), trials[index].seeds[turn]
                jobs[index] = job
                name = f"{job.digest} {job.code} {job.per_node} {job.most_frames}"
                stored = self._store.get(name, seed)
                if stored and stored.error in (
                    "",
                    TOO_MANY_FRAMES,
                ):  # a run with another error is tried again
                    found[index][turn] = stored
                elif time.monotonic() < deadline:
                    yield (turn, index), Run(job, seed, name, seed)
                else:
                    self.timed_out = True
                    return

        for finished in run_and_store(missing(), self._executor, self._store):
            if finished:
                (turn, index), outcome = finished
                found[index][turn] = outcome
            done = sum(map(len, found))
            self.observer.progress(done, len(wanted), f"{title}: {done:,} of {len(wanted):,} runs")
        return [[outcomes[turn] for turn in range(len(outcomes))] for outcomes in found]

    def _job(self, trial: Trial) -> Job:
        varied = self.vary(trial.overrides)
        return attrs.evolve(
            make_job(varied),
            yardstick=False,
            per_node=trial.per_node,
            most_frames=trial.most_frames,
            kept=varied.origin.kept,
        )

    def _count(self, runs: int) -> None:
        self._asked += runs
        if self._asked > (most := self.scenario.limits.runs):
            cause = f"the search needs more than the limit of {counted(most, 'run')}"
            raise self.scenario.origin.error("limits.runs", cause, "raise limits.runs")


@contextlib.contextmanager
def open_search(
    command: str,
    scenario: Scenario,
    out: Path | None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    observer: Observer | None = None,
) -> Iterator[Search]:
    """Begin or resume a search in the folder `out`, which is locked meanwhile. With None, none is kept."""
    require_scenario(scenario)
    check_call(command, workers)
    if time_limit is not None and not time_limit > 0:
        raise InputError("--time-limit", f"{time_limit} is no length of time", "give seconds, more than 0")
    observer = observer or Observer()
    with (
        open_executor(workers, scheduler, observer.note) as executor,
        open_search_store(out, command, make_job(scenario), observer.note) as store,
    ):
        try:
            yield Search(scenario, store, executor, observer, time_limit or math.inf)
        except (KeyboardInterrupt, OSError):
            if out:
                observer.note("The finished runs are stored. The same command resumes the search.")
            raise
        finally:
            observer.end_progress()


def check_call(command: str, workers: int | None) -> None:
    """Raise `InputError` if a study that was called from Python must not start."""
    if importing.get():  # a worker is loading the script that defines the protocol, and would study again
        fix = 'put the call under `if __name__ == "__main__":`'
        raise InputError(f"emulator.{command}", "it was called while its protocol was being imported", fix)
    if workers is not None and workers < 1:
        raise InputError("--workers", f"{workers} is too few", "give 1 or more")


def default_folder(command: str, file: Path, scenario: Scenario, *options: object) -> Path:
    """A folder under `results/` named for the file, its settings and options, so the same command resumes."""
    job = make_job(scenario)
    mark = digest(str(part).encode() for part in (job.digest, job.code, job.engine, *options))[:6]
    return Path("results", f"{command}-{re.sub(r'[^0-9A-Za-z]+', '-', file.stem)[:40]}-{mark}")
