"""Text that crosses a file's edge: decoding what people saved, and keeping their words inert."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a workbook or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def decode(data: bytes) -> str:
    """A file's text, with plain line ends. A legacy code page cannot be told from another, and is refused."""
    for signature, kind in _BINARY.items():
        if data.startswith(signature):
            raise ValueError(f"The file is {kind}, not text.")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(f"Line {line} is not {encoding.upper()} text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise ValueError("The file is binary, not text.")
    # Ctrl-Z is how DOS tools end a file.
    text = re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if not text.strip():
        raise ValueError("The file is empty.")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def safe_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def plain_cell(text: str) -> str:
    """The inverse of `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def quote(value: object) -> str:
    """Show a user's value in a message, cut to a readable length."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def cut_short(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}…"


def one_line(text: str) -> str:
    """Text with single spaces in place of line ends and other control characters."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def aligned(header: Sequence[Any], rows: Iterable[Iterable[Any]]) -> str:
    """A table as plain text in columns. Nothing in it is read as markup."""
    lines = [[one_line(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n" for line in lines)


def safe_name(text: str, longest: int = 60) -> str:
    """Reduce text to lowercase ASCII letters, digits and hyphens, for a part of a file's name."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", letters)[:longest].strip("-") or "unnamed"
