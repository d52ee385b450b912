"""The one way in for text: encodings, line ends and typographic punctuation."""

import codecs

from toolchain.core.diagnostics import Place, error
from toolchain.core.source import Source

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# One character for one, so that columns in messages stay true.
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
)


def decode(data: bytes, name: str) -> str:
    """The text of a file however it was saved, with LF line ends and no Ctrl-Z at its end."""
    encoding = _encoding(data)
    if encoding.startswith(("utf-16", "utf-32")) and len(data) % 2:
        data = data.removesuffix(b"\x1a")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as failure:
        if encoding != "utf-8":
            raise error(f"this file is not valid {encoding.upper()} text", Place(name, 1, 1)) from failure
        text = data.decode("cp1252", errors="replace")
    text = tidy(text)
    if "\0" in text:
        raise error(
            "this is not a text file: it holds a NUL byte",
            Source(name, text).place(text.index("\0")),
            hint="save it as plain text",
        )
    return text


def tidy(text: str) -> str:
    """Cleans up text that is already decoded, as `decode` does."""
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    trimmed = text.rstrip()
    return trimmed.rstrip("\x1a") if trimmed.endswith("\x1a") else text


def plain_punctuation(text: str) -> str:
    """Turns a word processor's spaces, minus signs and quotes into the ones that the languages use."""
    return text if text.isascii() else text.translate(_PLAIN)


def program_source(data: bytes | str, name: str) -> Source:
    """An ASSIST or SURE program, ready to parse."""
    return Source(name, plain_punctuation(tidy(data) if isinstance(data, str) else decode(data, name)))


def program_bytes(data: bytes, name: str) -> bytes:
    """The text of `program_source` as UTF-8. A large plain file is passed through without a copy."""
    if data.isascii() and not any(byte in data for byte in (b"\r", b"\x1a", b"\0")):
        return data
    return program_source(data, name).text.encode()


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
