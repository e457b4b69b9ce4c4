"""The text of a file, whichever way it was encoded."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from milpwaste.errors import InputError
from milpwaste.io.limits import MOST_BYTES, refuse_over

WESTERN, KOREAN = "cp1252", "cp949"
CODE_PAGES = (WESTERN, *(f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)), "gbk")
SAMPLE_WORDS = 2000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Other scripts, and Central European letters, come out of the Western page as runs of accents and as symbols in words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|(?<![A-Za-z\x80-\xff])[À-ÿ]{3}(?![A-Za-z])|[£¥¹³¼¾¯¿±¶¦©®«»¬¸¡][A-Za-zÀ-ÿ]{2}|[A-Za-z]{2}[¹³¾¿¥]"
)


class Decoded(NamedTuple):
    text: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    try:
        refuse_over(MOST_BYTES, path.stat().st_size, "bytes", path)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    refuse_over(MOST_BYTES, len(content), "bytes", path)
    return content


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    content = read_bytes(path)
    return decode(content, path, encoding, [content])


def decode(content: bytes, path: Path | str, encoding: str | None, all_files: Sequence[bytes]) -> Decoded:
    """Unicode is recognised. Anything else is read with `encoding`, or with one that is guessed from `all_files`."""
    if wide := _wide_encoding(content):
        return Decoded(_strictly(content, wide, path))
    content = content.removeprefix(codecs.BOM_UTF8)
    text = content.decode("utf-8", "surrogateescape")
    if text.isascii() or not (stray := _STRAY_BYTE.search(text)):
        return Decoded(text)
    if encoding:
        return Decoded(_strictly(content, encoding, path))
    row = text.count("\n", 0, stray.start())
    if _is_mostly_utf8(text):
        page, text = (
            WESTERN,
            _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(WESTERN, "replace"), text),
        )
    else:
        page = _guess(all_files)
        text = content.decode(page, "replace")
    cell = next((cell for cell in re.split('[,;\t"]', text.split("\n", row + 1)[row]) if not cell.isascii()), "")
    warning = (
        f"{path}, row {row + 1}: this is not UTF-8, so it is read as {page}, which gives '{cell.strip()[:60]}'. "
        "If that is misspelt, give the right encoding with --encoding."
    )
    return Decoded(text, (warning,))


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:40:2].count(0), content[1:40:2].count(0)  # with no mark, every other byte of ASCII is 0
    return "utf-16-le" if odd > 5 + 2 * even else "utf-16-be" if even > 5 + 2 * odd else None


def _strictly(content: bytes, encoding: str, path: Path | str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, row {row}: this is not {encoding} text.") from None


def _is_mostly_utf8(text: str) -> bool:
    """As when a name was pasted into it from an older program."""
    stray = len(_STRAY_BYTE.findall(text))
    return len(re.findall("[\xc0-\u017f]", text)) >= stray or len(re.findall("[^\0-\x7f]", text)) > 10 * stray


def _guess(all_files: Sequence[bytes]) -> str:
    """One page for all the files, so that a name is spelt alike in each."""
    legacy: dict[bytes, None] = {}
    known: set[str] = set()
    for content in (each for each in all_files if not each.isascii() and not _wide_encoding(each)):
        words = [word.strip() for word in re.split(b'[,;\t\r\n"]', content[: 2**20]) if not word.isascii()]
        try:
            known.update([word.decode() for word in words])
        except UnicodeDecodeError:
            legacy.update(dict.fromkeys(words))
    sample = b"\n".join(list(legacy)[:SAMPLE_WORDS])
    readings = {}
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    if re.search("[\u4e00-\u9fff]", readings.get(KOREAN, "")):  # Chinese decodes as Korean, with stray ideographs
        del readings[KOREAN]
    if attested := [page for page, text in readings.items() if known.issuperset(text.split("\n"))]:
        return attested[0]
    if WESTERN in readings and not _NOT_WESTERN.search(readings[WESTERN]):
        return WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(readings)).best() if readings else None
    return best.encoding if best else WESTERN
