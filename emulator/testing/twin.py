"""A second Python process, with another hash seed, that runs the scenarios it is sent."""

import atexit
import contextlib
import functools
import hashlib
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


def digest(result: Result) -> str:
    return hashlib.sha256(orjson.dumps([result.summary(), result.events])).hexdigest()


def digest_elsewhere(keys: dict[str, Any]) -> str | None:
    """The digest of a run with every frame logged, or None if that process cannot import the protocol."""
    process = _start()
    assert process.stdin and process.stdout
    try:
        print(json.dumps([str(Path.cwd()), list(map(str, sys.path)), keys]), file=process.stdin, flush=True)
        answer: str | None = json.loads(process.stdout.readline())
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
                answer = digest(run(load(keys), log="frames"))
            except ProtocolError as error:
                answer = str(error)
        print(json.dumps(answer), flush=True)
