"""The commented scenario that `tssemu new` writes."""

from pathlib import Path

from emulator.errors import InputError


def write_starter(file: Path) -> None:
    """Write a scenario to start from. An existing file is never replaced."""
    starter = Path(__file__).with_name("starter.yaml").read_bytes()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        stream = file.open("xb")
    except (FileExistsError, IsADirectoryError) as error:
        raise InputError(str(error.filename), "it exists already", "choose another name") from None
    except (PermissionError, NotADirectoryError) as error:
        raise InputError(str(file), f"cannot write there: {error.strerror}", "choose another place") from None
    try:
        with stream:
            stream.write(starter)
    except OSError:
        file.unlink()
        raise
