"""Bytes to text, however the file was saved. This is the one place that knows about encodings."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator

from emulator.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
_CONTAINERS = {
    b"PK\x03\x04": ("a workbook or a zip archive", "save the sheet as CSV, or unpack the archive"),
    b"\xd0\xcf\x11\xe0": ("an Excel or Word file", "save it as CSV"),
    b"\xfd7zXZ\x00": ("packed with xz", "unpack it, or use gzip"),
    b"\x28\xb5\x2f\xfd": ("packed with zstd", "unpack it, or use gzip"),
    b"%PDF-": ("a PDF file", "save the data as plain text"),
    b"{\\rtf": ("rich text", "save it as plain text"),
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
GUESSED = "Windows-1252"


def unpack(name: str, data: bytes, megabytes: int) -> bytes:
    """The content of a gzipped file. No more than the limit is ever held."""
    room = megabytes * 1_000_000
    parts = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            while room >= 0 and (part := packed.read(1 << 20)):
                parts.append(part)
                room -= len(part)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(name, f"the gzip data is damaged: {error}", "copy or pack the file again") from None
    if room < 0:
        cause = f"it unpacks to more than the limit of {megabytes} MB"
        raise InputError(name, cause, "raise limits.unpacked_mb, if you have the memory")
    return b"".join(parts)


def decode(name: str, data: bytes, encoding: str | None = None) -> str:
    """The file's text, with no byte-order mark, and every line end a newline."""
    return decode_and_name(name, data, encoding)[0]


def decode_and_name(name: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    """As `decode`, and also the encoding that was used."""
    for magic, (kind, fix) in _CONTAINERS.items():
        if data.startswith(magic):
            raise InputError(name, f"the file is {kind}, not plain text", fix)
    # A mark outranks the user's key, and UTF-8 an XML declaration: both may predate the last save.
    stated = (
        next((known for mark, known in _MARKS if data.startswith(mark)), None)
        or encoding
        or _wide_encoding(data)
    )
    used = stated or "UTF-8"
    if not stated and not _is_utf8(data):
        declared = _DECLARED.match(data)
        used = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else GUESSED
    try:
        if used is GUESSED:  # byte by byte, for rows pasted into a UTF-8 file leave the rest of it sound
            text = data.decode(errors="surrogateescape").translate(_STRAYS)
        else:
            text = data.decode(used)
    except UnicodeError as error:
        place = f" (see byte {error.start + 1})" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(name, f"the file is not {used} text{place}", "save it as UTF-8") from None
    except (LookupError, ValueError):
        fix = "set topology.encoding to a name such as utf-8, cp1251 or shift_jis"
        raise InputError(name, f"{used!r} is not a known encoding", fix) from None
    # Joined files have marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        cause = f"the file is binary, not text: it holds the character {control[0]!r}"
        raise InputError(f"{name}:{line}", cause, "save it as plain text")
    return text, used


def unfenced(text: str) -> str:
    """A text without the fence that it has if it was copied from a Markdown page."""
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if re.match(r"\s*```", text) else text


def numbered(text: str) -> Iterator[tuple[int, str]]:
    """Each line and its number. A large file is split a piece at a time, to spare memory."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + (1 << 16))
        end = len(text) - text.endswith("\n") if end < 0 else end
        lines = text[start:end].split("\n")
        yield from enumerate(lines, number)
        start, number = end + 1, number + len(lines)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 that has no byte-order mark, from the positions of its zero bytes."""
    head = data[:4096]
    if 20 * head.count(0) <= len(head):
        return None
    zero = tuple(2 * head[i::4].count(0) > len(head[i::4]) for i in range(4))
    likely = {
        (False, True, True, True): "UTF-32-LE",
        (True, True, True, False): "UTF-32-BE",
        (False, True, False, True): "UTF-16-LE",
        (True, False, True, False): "UTF-16-BE",
    }.get((zero[0], zero[1], zero[2], zero[3]))
    # A table drawn with lines has few Latin letters; but only its own encoding gives it line ends.
    for encoding in () if likely else ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE"):
        text = head.decode(encoding, "replace")[:-1]
        if "\n" in text and "\ufffd" not in text and not _CONTROL.search(text):
            return encoding
    return likely
