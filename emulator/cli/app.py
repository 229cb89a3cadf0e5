"""The subcommands of `tssemu`. Each imports what it needs when it runs, so that `--help` is quick."""

import functools
import sys
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer

from emulator.cli.bounds import bounds
from emulator.cli.compare import compare
from emulator.cli.console import silence, warn
from emulator.cli.explain import explain
from emulator.cli.logs import logs
from emulator.cli.new import new
from emulator.cli.plan import plan
from emulator.cli.protocols import protocols
from emulator.cli.run import run
from emulator.cli.schema import schema
from emulator.cli.sweep import sweep
from emulator.cli.topology import topology
from emulator.cli.view import view
from emulator.errors import InputError, ProtocolError
from emulator.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"tss-emulator {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Emulate broadcast schemes in a wireless network, and learn why each node did what it did.

    Start with `tssemu new first.yaml`, then `tssemu run first.yaml`.
    """


def _fail(message: str, status: int) -> NoReturn:
    warn(message)
    raise typer.Exit(status)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that a failure gives a message and no traceback. Bad input exits 2, the rest 1."""

    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
            sys.stdout.flush()
        except InputError as error:
            _fail(f"error: {error}", 2)
        except ProtocolError as error:
            _fail(f"error: {error}", 1)
        except MemoryError:
            _fail("error: out of memory\n  fix: use fewer nodes, a shorter range or fewer broadcasts", 1)
        except OSError as error:
            try:
                sys.stdout.flush()
            except OSError:
                silence(sys.stdout)
            if not isinstance(error, BrokenPipeError):
                _fail(f"error: {error.filename or 'cannot write'}: {error.strerror or error}", 1)

    return guarded


for _command in new, run, topology, logs, explain, view, bounds, sweep, compare, plan, protocols, schema:
    app.command()(_guarded(_command))
