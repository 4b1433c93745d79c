"""From bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress

from ...errors import refusal

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_WESTERN = "cp1252"
# A file does not state its code page. The right one spells each word within one language's alphabet.
_ALPHABETS = {
    _WESTERN: (
        "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüï", "áâãàçéêíóôõú", "àèéìòù", "åæøäöéü", "áðéíóúýþæö", "äöõüšž",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüâî\u0307",),
    "cp1251": ("".join(map(chr, range(0x430, 0x460))) + "\u0491",),
    "cp1253": ("".join(map(chr, range(0x3AC, 0x3CF))),),
}  # fmt: skip
# For scripts without an alphabet: the standard that lists their characters, and its range of common ones.
_COMMON_CHARACTERS = {
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
    "cp936": ("gb2312", b"\xa1\xa1", b"\xd7\xfe"),
    "cp932": ("shift_jis", b"\x81\x40", b"\x98\x72"),
}
_PAGES = (_WESTERN, "cp1250", "cp1254", *_COMMON_CHARACTERS, "cp1251", "cp1253")
_PUNCTUATION = "\u00a0€£§°·×–—‘’‚“”„«»…"  # noqa: RUF001
_WORD = re.compile(rf"[^\x00-\x40\x5b-\x60\x7b-\x7f{_PUNCTUATION}]+")


def decode(data: bytes, name: str, warnings: list[str]) -> str:
    """Messages call the file `name`. A warning is added when its code page has to be guessed."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        if encoding:
            raise refusal(f"{name} starts as {encoding.upper()} but is damaged or cut short") from None
        text = _from_code_page(data.removeprefix(codecs.BOM_UTF8), name, warnings)
    # DOS tools end a file with Ctrl-Z.
    return text.rstrip("\x1a\x00")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of the first two ASCII characters give UTF-16 away.
    if re.match(rb"[^\0]\0[^\0]\0", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"\0[^\0]\0[^\0]", data) else None


def _from_code_page(data: bytes, name: str, warnings: list[str]) -> str:
    readings = {}
    for page in _PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = data.decode(page)
    if not readings or b"\x00" in data.rstrip(b"\x00"):
        raise refusal(f"{name} is not text in UTF-8, UTF-16 or a Windows code page; save it as UTF-8")
    words = {page: _accented_words(content) for page, content in readings.items()}
    fitting = [page for page in readings if all(_is_spelt_in(word, page) for word in words[page])]
    # Double-byte text often passes for UTF-8 in parts.
    if not _COMMON_CHARACTERS.keys() & fitting:
        _refuse_mixed_encodings(data, name)
    if _WESTERN in fitting:
        return readings[_WESTERN]
    page = (fitting or list(readings))[0]
    sample = ", ".join(repr(word[:40]) for word in words[page][:3])
    warnings.append(
        f"{name} is not UTF-8 and was read as Windows-{page[2:]}, giving {sample}; "
        "if that is misspelt, save it as UTF-8"
    )
    return readings[page]


def _refuse_mixed_encodings(data: bytes, name: str) -> None:
    """Reading UTF-8 that has a few stray bytes as a code page would garble every other name."""
    valid = data.decode(errors="ignore")
    stray_bytes = len(data) - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", errors="ignore")) >= stray_bytes:
        line = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise refusal(f"{name}, line {line}: a character is not UTF-8 like the rest; type it again")


def _accented_words(content: str) -> list[str]:
    return [word for word in dict.fromkeys(_WORD.findall(content)) if not word.isascii()]


def _is_spelt_in(word: str, page: str) -> bool:
    accented = {letter for letter in word.lower() if not letter.isascii()}
    if page in _COMMON_CHARACTERS:
        standard, first, last = _COMMON_CHARACTERS[page]
        return all(first <= letter.encode(standard, errors="replace") <= last for letter in accented)
    is_latin = page not in ("cp1251", "cp1253")
    has_plain_letters = any(letter.isascii() for letter in word)
    if has_plain_letters != is_latin and len(word) > 2:
        return False
    return any(accented <= set(alphabet) for alphabet in _ALPHABETS[page])
