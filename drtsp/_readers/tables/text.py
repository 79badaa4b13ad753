"""A file's bytes as text, whatever saved it."""

import codecs
import re
import stat
from pathlib import Path

from drtsp._errors import warn
from drtsp._readers import limits
from drtsp._readers.tables.source import Source

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949", "big5", "mac_roman")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-~\x80-\xff]{0,30}")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_SIGNS = "€£¥°º²³–—‘’“”…\xa0"


def read_bytes(source: Source) -> bytes:
    assert isinstance(source.path, Path)
    try:
        status = source.path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise source.error("this is not a file")
        if status.st_size > limits.MAX_FILE_BYTES:
            raise source.over_limit("MiB", limits.MAX_FILE_BYTES >> 20)
        return source.path.read_bytes()
    except OSError as error:
        raise source.error(f"cannot read the file: {error.strerror}") from None


def read_text(source: Source) -> str:
    """The text of a format that has no `encoding` key, with \\n line ends.

    Such formats are ASCII but for their comments and names, which Latin-1 keeps distinct.
    """
    data = read_bytes(source)
    try:
        return unix_lines(data.decode(marked_encoding(data) or "utf-8"))
    except UnicodeDecodeError:
        return unix_lines(data.decode("latin-1"))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def unix_lines(text: str) -> str:
    # DOS ends a file with Ctrl-Z, and joined files have a mark at each seam.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def decode(data: bytes, source: Source) -> tuple[str, str]:
    """The text with \\n line ends, and the encoding that it had."""
    declared = marked_encoding(data) or source.encoding
    encoding = declared or "utf-8"
    if not declared and data.count(0, 0, 2000) > 3 and b"\n" not in data[: data.index(0)]:
        raise source.error("this is not a text file or an Excel workbook")
    try:
        return unix_lines(data.decode(encoding)), encoding
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    line = len(data[: start + 1].splitlines())
    if declared:
        cause = f"this is not valid {declared}; correct {source.key}.encoding or save it again"
        raise source.error(cause, f"row {line}")
    if len(_UTF8_LETTER.findall(data[:200_000])) > 2 * data[:200_000].decode(
        errors="replace"
    ).count("\ufffd"):
        cause = f"the file is UTF-8 but for the byte {data[start]:#x}; type that text again"
        raise source.error(cause, f"row {line}")
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(data[max(start - 20, 0) : start + 200_000])))
    if all(map(_looks_western, words)):
        # Only an accent can depend on this choice, and never a number.
        if doubtful := [word for word in words if _reading(word, "cp1250") != _reading(word)]:
            warn(
                f"{source.path} is not UTF-8 and was read as cp1252, which gives "
                f"{_reading(doubtful[0])!r}; if that is wrong, set {source.key}.encoding"
            )
        return unix_lines(data.decode("cp1252", "replace")), "cp1252"
    raise source.error(
        f"the text is not UTF-8, and the file does not say its code page ({_readings(words)}); "
        f"set {source.key}.encoding, or save it as UTF-8",
        f"row {line}",
    )


def _reading(word: bytes, encoding: str = "cp1252") -> str:
    return word.decode(encoding, "replace")


def _looks_western(word: bytes) -> bool:
    """Latin letters with a few accents, or a common sign, when read as cp1252."""
    if re.search(rb"[\xc2-\xdf][\x80-\x9f\xa1-\xbf]", word):
        return False  # A piece of UTF-8 in a file that is not.
    for part in re.split(f"[{_SIGNS}_|]", _reading(word)):
        accents = [char for char in part if not char.isascii()]
        if not all("À" <= char <= "ÿ" or char in "œŒšŠžŽ" for char in accents):
            return False
        if len(accents) > max(1, 0.6 * len(part)):
            return False
    return True


def _readings(words: list[bytes]) -> str:
    """A word of the file in the likeliest code pages, for its owner to recognise."""
    from charset_normalizer import from_bytes

    sample = b" ".join(words[:500])
    guessed = from_bytes(sample, cp_isolation=list(_CODE_PAGES))
    word = max(words[:20], key=len)
    readings: dict[str, str] = {}
    for encoding in (*(match.encoding for match in guessed), *_CODE_PAGES):
        if "\ufffd" not in (reading := _reading(word, encoding)):
            readings.setdefault(reading, encoding)
    return ", ".join(f"{encoding} gives {reading!r}" for reading, encoding in readings.items())
