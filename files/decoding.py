"""From a text file's bytes to its text. An encoding that cannot be told for sure is refused, not guessed."""

import codecs
import re

# UTF-32 comes first, because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# What other encodings look like when they are read as Windows-1252, and Western text never does.
_UTF8_MISREAD = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_OTHER_CODE_PAGE = re.compile(
    r"[^\x00-\x7f\xa0«»‘’“”„…–—]{4}"  # Cyrillic, Greek, Hebrew and East Asian words
    r"|[ƒ‚].[ƒ‚]"  # Japanese kana
    r"|[a-z][ŽŠŸƒˆ‡]|[a-z][³¹¿][a-z]"  # Mac Roman and Central European letters
)


class UnreadableText(ValueError):
    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause, line)
        self.cause = cause
        self.line = line


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending in a line feed."""
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if marked:
            raise UnreadableText(f"this is not text in {marked.upper()}, as the rest of the file is", line) from None
        if _UTF8_MISREAD.search(data):
            raise UnreadableText("a character here is not in UTF-8, as others in the file are", line) from None
        text = _as_windows_1252(data, line)
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise UnreadableText("there is a NUL character, so this is not a text file or is damaged", line)
    return text


def _marked_encoding(data: bytes) -> str | None:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return encoding
    if data.count(0) > len(data) / 4:
        # UTF-16 with no mark: the high byte of every ASCII character is zero.
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def _as_windows_1252(data: bytes, line: int) -> str:
    text = data.decode("cp1252", errors="replace")
    if "\ufffd" in text or _OTHER_CODE_PAGE.search(text):
        raise UnreadableText("the file is not a text file, or its encoding is neither UTF-8 nor Windows-1252", line)
    return text
