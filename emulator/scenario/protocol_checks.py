"""Validate a user's protocol class. A misspelt hook is never called, and silently gives wrong results."""

import difflib
import inspect
from typing import Any

import attrs

from emulator.node import Protocol
from emulator.scenario.structure import hints

MAX_ROUNDS = 64
HOOKS = [name for name in dir(Protocol) if name.startswith("on_")]
_ENTRY_NAMES = "run", "main", "loop", "start", "process"  # what other simulators call to set a node going


def is_protocol(value: object) -> bool:
    """Whether a value is a subclass of `Protocol`."""
    return isinstance(value, type) and issubclass(value, Protocol)


def class_problem(cls: Any) -> tuple[str, str] | None:
    """The cause and the fix if a class cannot be run as a protocol, or else None."""
    if not is_protocol(cls):
        return "is not a protocol", "make it a subclass of emulator.node.Protocol"
    if not isinstance(cls.rounds, int) or not 1 <= cls.rounds <= MAX_ROUNDS:
        return f"has rounds = {cls.rounds!r}", f"use a whole number from 1 to {MAX_ROUNDS}"
    if not isinstance(cls.setup_slots, int) or cls.setup_slots < 0:
        return f"has setup_slots = {cls.setup_slots!r}", "use a whole number, 0 or more"
    if cls.slotted not in (True, False, "setup"):
        return f"has slotted = {cls.slotted!r}", 'use True, False or "setup"'
    return _init_problem(cls) or _params_problem(cls) or _hooks_problem(cls)


def uncalled_notes(name: str, cls: type[Protocol]) -> list[str]:
    """A note for each method that its author may expect the emulator to call, though it never does."""
    if cls.__module__.startswith("emulator."):
        return []
    hooks = f"The hooks are {', '.join(HOOKS)}, and each may be `async def`."
    return [f"{name} has {method}, which is never called. {hooks}" for method in _uncalled(cls)]


def _uncalled(cls: type[Protocol]) -> list[str]:
    """The methods that look like hooks or are coroutines, and that nothing in the class ever calls."""
    members = [inspect.unwrap(each) for base in cls.__mro__ for each in vars(base).values()]
    codes = [each.__code__ for each in members if inspect.isfunction(each)]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    called = {*HOOKS, *(name for code in codes for name in code.co_names)}
    return [
        name
        for name in dir(cls)
        if name not in called
        and callable(method := getattr(cls, name))
        and (name.startswith("on_") or name in _ENTRY_NAMES or inspect.iscoroutinefunction(method))
    ]


def _init_problem(cls: Any) -> tuple[str, str] | None:
    try:
        inspect.signature(cls.__init__).bind("self", "node", "params")
    except TypeError:
        fix = "write `def __init__(self, node, params):`, and begin it with `super().__init__(node, params)`"
        return "has an __init__ that cannot take the node and its parameters", fix
    return None


def _params_problem(cls: Any) -> tuple[str, str] | None:
    params = cls.Params
    if "__attrs_attrs__" not in vars(params) or "name" in attrs.fields_dict(params):
        return "has Params that cannot be read", "decorate it with @attrs.frozen, and call no field `name`"
    try:
        unannotated = attrs.fields_dict(params).keys() - hints(params).keys()
    except NameError as error:
        return f"has Params that cannot be read: {error}", "import that type at the top of the file"
    if unannotated:
        return f"gives no type for {min(unannotated)}", "annotate it, as in `p: float = param(...)`"
    if (name := cls.hop_limit_param) is not None and name not in attrs.fields_dict(params):
        return f"has hop_limit_param = {name!r}, which is not among its Params", "name one of them"
    return None


def _hooks_problem(cls: Any) -> tuple[str, str] | None:
    others = [name for name in dir(cls) if name not in HOOKS]
    unused = [name for name in HOOKS if getattr(cls, name) is getattr(Protocol, name)]
    for name in HOOKS:
        if inspect.isgeneratorfunction(hook := getattr(cls, name)) or inspect.isasyncgenfunction(hook):
            return (
                f"has an {name} that yields",
                "to wait, make it `async def`, and `await self.node.sleep(1)`",
            )
    for name in unused:
        if misspelt := difflib.get_close_matches(name, others, 1, cutoff=0.9):
            return f"has {misspelt[0]}, which is never called", f"did you mean {name!r}?"
    unknown_hooks = [name for name in others if name.startswith("on_")]
    if unknown_hooks and "on_message" in unused:
        return f"has {unknown_hooks[0]}, but no on_message", f"the hooks are {', '.join(HOOKS)}"
    return None
