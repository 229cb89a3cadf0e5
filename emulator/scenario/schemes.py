"""Find the class that the `protocol` key names: built in, in a user's file, importable, or an entry point."""

import hashlib
import importlib
import inspect
import linecache
import sys
import traceback
import types
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import Any

import attrs

from emulator.errors import ProgramError
from emulator.formats.tree import Item
from emulator.limits import SCENARIO_BYTES
from emulator.node import Protocol
from emulator.protocols import BUILT_IN
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import NodeId, Origin, Scheme
from emulator.scenario.programs import PROGRAM, read_folder
from emulator.scenario.protocol_checks import class_problem, is_protocol
from emulator.scenario.roles import own_role
from emulator.scenario.structure import structure, suggest

ENTRY_POINTS = "tss_emulator.protocols"

importing = ContextVar("importing", default=False)
"""True while a user's module is imported to get its protocol. Studies and checks in it then do not start."""


def installed() -> dict[str, str]:
    """The schemes that other packages offer, and the importable name of each."""
    from importlib.metadata import entry_points

    return {
        point.name: point.value for point in entry_points(group=ENTRY_POINTS) if point.name not in BUILT_IN
    }


def _built_in(name: str) -> type[Protocol]:
    module, _, attribute = BUILT_IN[name].partition(":")
    cls: type[Protocol] = getattr(importlib.import_module(f"emulator.protocols.{module}"), attribute)
    return cls


def find_protocol(name: str) -> type[Protocol]:
    """The class that `protocol: name` would give."""
    item = Item(name, name)
    cls = read_scheme(item, Inputs(Origin(tree=item, folder=Path()))).cls
    assert cls is not None
    return cls


def read_scheme(item: Item, inputs: Inputs) -> Scheme:
    """The class and checked parameters that the `protocol` key names. It may run a user's code."""
    error = inputs.origin.error
    entries = dict(item.value) if isinstance(item.value, dict) else {"name": item}
    named = entries.pop("name", Item("tss", item.where))
    cls: Any = named.given if isinstance(named.given, type) else None
    name = _name_of(cls) if cls else structure(named, str, "protocol", {})
    module, _, attribute = name.rpartition(":")
    file = module if module.endswith(".py") else None
    source = inputs.read(file, "protocol", SCENARIO_BYTES, "import the bulk from a package") if file else b""
    short = f"{PureWindowsPath(file).name}:{attribute}" if file else name
    folder = None
    if name in BUILT_IN:
        cls = _built_in(name)
    elif not inputs.origin.trusted:
        if (
            not inputs.origin.sealed and name != PROGRAM
        ):  # a stored run opens even where its protocol is not installed
            _locate(name, inputs.origin)
        return Scheme(short, None, Item(entries, item.where).plain(), file)
    elif name == PROGRAM:
        from emulator.program.protocol import Program

        cls, folder = Program, read_folder(entries.pop("folder", None), inputs)
    elif cls is None:
        cls = inputs.origin.protocol_class or _import(name, source if file else None, inputs)
    if problem := class_problem(cls):
        raise error("protocol", f"{short} {problem[0]}", problem[1])
    label, by_node, fields = None, None, attrs.fields_dict(cls.Params)
    if "label" in entries and "label" not in fields:
        label = structure(entries.pop("label"), str, "protocol.label", {})
    if "nodes" in entries and "nodes" not in fields:
        by_node = structure(entries.pop("nodes"), dict[NodeId, Item] | None, "protocol.nodes", {})
    params, nodes = _read_params(cls, entries, item.where, "protocol"), {}
    for node, given in (by_node or {}).items():
        key = f"protocol.nodes.{node}"
        own = structure(given, dict[str, Item] | None, key, {}) or {}
        own = {name: each for name, each in own.items() if each.value is not None or name not in fields}
        merged = _read_params(cls, {**entries, **own}, given.where, key)
        nodes[node] = {name: getattr(merged, name) for name in own}
    return Scheme(short, cls, params, file, label, nodes or None, folder)


def _read_params(cls: type[Protocol], entries: dict[str, Item], where: str, key: str) -> Any:
    if (role := entries.get("role")) and isinstance(role.value, str):
        entries = {**entries, "role": attrs.evolve(role, value=own_role(cls, role.value))}
    return structure(Item(entries, where), cls.Params, key, {})


def _name_of(cls: type) -> str:
    """How a scenario file would name a class, so that a stored run can be run again."""
    importable = f"{cls.__module__}:{cls.__qualname__}"
    for name, target in BUILT_IN.items():
        if importable == f"emulator.protocols.{target}":
            return name
    file = getattr(sys.modules.get(cls.__module__), "__file__", None) or ""
    top = sys.modules.get(cls.__module__.partition(".")[0])
    packaged = hasattr(top, "__path__") and getattr(top, "__file__", None)
    return (
        f"{file}:{cls.__qualname__}" if not packaged and _file_matches_class(Path(file), cls) else importable
    )


def _file_matches_class(file: Path, cls: type) -> bool:
    """Whether a file holds the code that was imported. An edit since then must not be stored as what ran."""
    try:
        compiled = [compile(file.read_bytes(), str(file), "exec", dont_inherit=True)]
    except (OSError, SyntaxError, ValueError):
        return False
    for code in compiled:
        compiled += [each for each in code.co_consts if isinstance(each, types.CodeType)]
    methods = [
        each.__code__ for base in cls.__mro__ for each in vars(base).values() if inspect.isfunction(each)
    ]
    own = [code for code in methods if code.co_filename == str(file)]
    return file.suffix == ".py" and all(code in compiled for code in own)


def _locate(name: str, origin: Origin) -> tuple[str, str]:
    """The module and the class that a name stands for. It imports nothing."""
    if name.endswith(".py"):
        raise origin.error("protocol", f"{name} names no class", f"write {name}:YourClass")
    target = name if ":" in name else installed().get(name, name)
    module_name, _, attribute = target.rpartition(":" if ":" in target else ".")
    if not module_name or not attribute:
        fix = suggest(
            name,
            [*BUILT_IN, PROGRAM, *installed()],
            "`tssemu protocols` lists them; your own is file.py:Class",
        )
        raise origin.error("protocol", f"there is no scheme called {name!r}", fix)
    return module_name, attribute


def _import(name: str, source: bytes | None, inputs: Inputs) -> Any:
    error = inputs.origin.error
    module_name, attribute = _locate(name, inputs.origin)
    token = importing.set(True)
    try:
        found: Any = (
            importlib.import_module(module_name)
            if source is None
            else _run_as_module(source, inputs.path(module_name))
        )
    except (Exception, SystemExit) as failure:
        if isinstance(failure, ModuleNotFoundError) and f"{module_name}.".startswith(f"{failure.name}."):
            fix = f"install it, or for a file write {module_name}.py:{attribute}"
            raise error("protocol", f"there is no module {module_name}", fix) from None
        raise error("protocol", f"importing {module_name} failed\n{own_traceback(failure)}") from None
    finally:
        importing.reset(token)
    for part in attribute.split("."):
        if not hasattr(found, part):
            classes = [
                key for key, value in vars(found).items() if is_protocol(value) and value is not Protocol
            ]
            fix = suggest(part, classes) if classes else "define a subclass of emulator.node.Protocol in it"
            raise error("protocol", f"{module_name} has no {attribute}", fix)
        found = getattr(found, part)
    return found


def _run_as_module(source: bytes, path: Path) -> types.ModuleType:
    """Run a user's file as a module, from its bytes: a worker on another machine does not have the file."""
    name = f"_protocol_{hashlib.sha256(source + bytes(path.absolute())).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = str(path)
        lines = source.decode(errors="replace").splitlines(keepends=True)
        linecache.cache[str(path)] = len(source), None, lines, str(path)
        try:
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def own_traceback(error: BaseException) -> str:
    """Format a traceback of a user's code, without the emulator's own frames."""
    if isinstance(error, ProgramError):
        return str(error)
    package = Path(__file__).parent.parent
    own = [str(package / name) for name in ("runtime", "radio", "scenario")]
    internal = (*own, "<frozen importlib", importlib.__file__)
    summary = traceback.TracebackException.from_exception(error)
    summary.stack[:] = [frame for frame in summary.stack if not frame.filename.startswith(internal)]
    return "".join(summary.format()).rstrip()
