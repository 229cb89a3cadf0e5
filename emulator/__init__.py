"""An actor-based emulator of wireless broadcast schemes.

    result = emulator.run(emulator.load("scenario.yaml"))

Public Python is the `__all__` of this module, `emulator.node`, `emulator.protocols` and `emulator.testing`.
All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from emulator.errors import InputError, ProtocolError

if TYPE_CHECKING:
    from emulator.runs.driver import start
    from emulator.runs.run import arun, run
    from emulator.runtime.result import Result
    from emulator.scenario.load import load
    from emulator.scenario.model import Scenario
    from emulator.study.compare import compare
    from emulator.study.from_python import sweep
    from emulator.study.plan.answer import plan
else:
    # On first use, so that `tssemu --help` need not wait for numpy and trio.
    _HOMES = {
        "Result": "runtime.result",
        "Scenario": "scenario.model",
        "arun": "runs.run",
        "compare": "study.compare",
        "load": "scenario.load",
        "plan": "study.plan.answer",
        "run": "runs.run",
        "start": "runs.driver",
        "sweep": "study.from_python",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'emulator' has no attribute {name!r}")
        return getattr(import_module(f"emulator.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "InputError",
    "ProtocolError",
    "Result",
    "Scenario",
    "arun",
    "compare",
    "load",
    "plan",
    "run",
    "start",
    "sweep",
]
