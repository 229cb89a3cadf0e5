"""Files that are zip archives: the cells of an .xlsx workbook, and the map within a .kmz."""

import io
import re
import warnings
import zipfile
from typing import Any, NamedTuple

from emulator.errors import InputError
from emulator.formats.reading import Reading, quote, some
from emulator.formats.tables.rows import Row

CELLS = 2_000_000  # in a workbook, counting the empty ones to the left of and above a full one


class Sheet(NamedTuple):
    """The rows of a sheet that hold something."""

    rows: list[Row]
    uncalculated: set[tuple[int, int]]  # the row's number and the column's index of each such formula


def unzip(reading: Reading, data: bytes) -> dict[str, bytes]:
    """The parts of a workbook or .kmz that hold data. No more than the limit is ever unpacked."""
    megabytes = reading.limits.unpacked_mb
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > megabytes * 1_000_000:
                cause = f"it unpacks to more than the limit of {megabytes} MB"
                raise reading.error(None, cause, "raise limits.unpacked_mb, if you have the memory")
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise zipfile.BadZipFile("it is packed in an unusual way")
            # A read of the stated size stops there, even if more would come.
            return {member.filename: archive.open(member).read(member.file_size) for member in members}
    except InputError:
        raise
    except Exception as error:  # zipfile raises many kinds for a damaged archive
        raise _damaged(reading, error) from None


def sheets(reading: Reading, data: bytes, parts: dict[str, bytes]) -> dict[str, Sheet]:
    """The visible sheets that hold something, or the one that the user named, by title."""
    if "[Content_Types].xml" not in parts or not any(name.startswith("xl/") for name in parts):
        fix = "save the sheet as .xlsx or CSV, or unpack the archive"
        raise reading.error(None, "the file is a zip archive, but no .xlsx workbook or .kmz map", fix)
    for content in parts.values():
        if b"<!DOCTYPE" in (narrow := content.replace(b"\0", b"")) or b"<!ENTITY" in narrow:
            cause = "the workbook declares an XML entity, which can make a small file grow without bound"
            raise reading.error(None, cause, "save it again from a spreadsheet program")
    if sum(content.count(tag) for content in parts.values() for tag in (b"<c ", b"<c>", b":c ")) > CELLS:
        raise _too_large(reading)
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not keep
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            found = {each.title: _rows(reading, each) for each in _wanted(reading, book.worksheets)}
            pending = {title: set[tuple[int, int]]() for title in found}
            if any(re.search(rb"<(?:\w+:)?f[ >/]", content) for content in parts.values()):
                formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
                stale = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', parts.get("xl/workbook.xml", b"")))
                pending = {title: _uncalculated(formulas[title], book[title], stale) for title in found}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _damaged(reading, error) from None
    return {title: Sheet(rows, pending[title]) for title, rows in found.items() if rows or pending[title]}


def _wanted(reading: Reading, all_sheets: list[Any]) -> list[Any]:
    wanted = reading.options.sheet
    if wanted is None:
        return [sheet for sheet in all_sheets if sheet.sheet_state == "visible"]
    found = [sheet for sheet in all_sheets if sheet.title.casefold() == wanted.casefold()]
    found += [sheet for number, sheet in enumerate(all_sheets, 1) if str(number) == wanted]
    if not found:
        titles = some([quote(sheet.title) for sheet in all_sheets])
        raise InputError("topology.sheet", f"{reading.name} has no sheet {quote(wanted)}", f"it has {titles}")
    return found[:1]


def _rows(reading: Reading, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the size that a sheet states may be wrong, or vast
    rows, count = [], 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if (count := count + max(len(row), 1)) > CELLS:
            raise _too_large(reading)
        cells = list(map(_cell, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def _uncalculated(formulas: Any, results: Any, stale: bool) -> set[tuple[int, int]]:
    """The formulas that were saved with no result.

    A program that cannot calculate saves none; or saves 0 for all, and marks the workbook as `stale`.
    """
    formulas.reset_dimensions()
    saved = {
        (formula.row, formula.column - 1): result
        for rows in zip(formulas.iter_rows(), results.iter_rows(), strict=False)
        for formula, result in zip(*rows, strict=False)
        if formula.data_type == "f"
    }
    if stale and not any(result.value for result in saved.values()):
        return set(saved)
    return {place for place, result in saved.items() if result.value is None and result.data_type == "n"}


def _cell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in (cell.number_format or ""):  # stored as a share, under a header that may say per cent
            return f"{value * 100:.12g}%"
        return f"{value:.15g}"  # what the spreadsheet shows: a whole number has no point
    return "" if value is None else " ".join(str(value).splitlines()).strip()


def _too_large(reading: Reading) -> InputError:
    return reading.error(None, f"the workbook passes the limit of {CELLS:,} cells", "save the sheet as CSV")


def _damaged(reading: Reading, error: Exception) -> InputError:
    cause = f"the workbook or zip archive is damaged: {quote(str(error))}"
    return reading.error(None, cause, "copy it again, or save the sheet as CSV")
