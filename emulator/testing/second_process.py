"""Repeat a run in a second Python process, whose hashes and object addresses differ from this one's."""

import atexit
import contextlib
import functools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import orjson

from emulator.errors import InputError, ProtocolError
from emulator.runs.run import run
from emulator.runtime.result import Result
from emulator.scenario.load import load


def as_json(result: Result) -> dict[str, Any]:
    """A run's `summary` and `events` in JSON's own types, so that runs of two processes can be compared."""
    plain: dict[str, Any] = orjson.loads(orjson.dumps({"summary": result.summary(), "events": result.events}))
    return plain


def run_in_second_process(keys: dict[str, Any]) -> dict[str, Any] | None:
    """Run a scenario in the second process, with every frame logged, and return it `as_json`.

    Returns None if that process cannot import the protocol, and {"error": text} if the protocol raised one.
    """
    process = _start()
    assert process.stdin and process.stdout
    try:
        print(json.dumps([str(Path.cwd()), list(map(str, sys.path)), keys]), file=process.stdin, flush=True)
        answer: dict[str, Any] | None = json.loads(process.stdout.readline())
    except BaseException:  # an answer left unread would be taken for the next one
        process.kill()
        _start.cache_clear()
        raise
    return answer


@functools.cache
def _start() -> "subprocess.Popen[str]":
    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    process = subprocess.Popen(
        [
            sys.executable,
            "-c",
            f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import {__name__} as m; m._serve()",
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # Ctrl-C in a notebook must not end it: the next check needs it
        env={**os.environ, "PYTHONHASHSEED": hash_seed},
    )
    atexit.register(process.communicate)
    return process


def _serve() -> None:
    for line in sys.stdin:
        folder, sys.path[:], keys = json.loads(line)
        os.chdir(folder)
        answer = None
        with contextlib.redirect_stdout(sys.stderr), contextlib.suppress(InputError):
            try:
                answer = as_json(run(load(keys), log="frames"))
            except ProtocolError as error:
                answer = {"error": str(error)}
        print(json.dumps(answer), flush=True)
