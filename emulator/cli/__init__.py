"""The `tssemu` command. This module imports almost nothing, so that Ctrl-C is handled from the start."""

import sys


def main() -> None:
    """Run the command line. Ctrl-C, SIGTERM and SIGHUP stop it with a word and exit status 1."""
    try:
        from emulator.cli.process import prepared_process

        with prepared_process():
            from emulator.cli.app import app

            app(prog_name="tssemu")
    except BaseException as error:
        if not _is_interruption(error):
            raise
        from emulator.cli.console import warn

        warn("interrupted")
        sys.exit(1)


def _is_interruption(error: BaseException | None) -> bool:
    """Whether an error comes of Ctrl-C. An import, a class's definition or typer may wrap it in another."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
