"""Finds a text file's encoding, and asks when several code pages would fit."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import chardet

from crm.imports.reading.options import Question

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Each with its label and the regions where it is the default. The commonest come first.
CODE_PAGES = {
    "cp1252": ("Western European (Windows)", ""),
    "mac-roman": ("Western European (Mac)", ""),
    "cp1250": ("Central European (Windows)", "PL CZ SK HU SI HR RO BA AL"),
    "cp1251": ("Cyrillic (Windows)", "RU UA BY BG RS MK KZ"),
    "cp932": ("Japanese (Shift-JIS)", "JP"),
    "gb18030": ("Simplified Chinese (GBK)", "CN"),
    "cp949": ("Korean", "KR"),
    "cp950": ("Traditional Chinese (Big5)", "TW HK MO"),
    "cp1254": ("Turkish (Windows)", "TR AZ"),
    "cp1253": ("Greek (Windows)", "GR CY"),
    "cp1255": ("Hebrew (Windows)", "IL"),
    "cp1256": ("Arabic (Windows)", "SA AE EG IQ IR JO KW QA"),
    "cp1257": ("Baltic (Windows)", "LT LV EE"),
    "cp874": ("Thai (Windows)", "TH"),
    "cp850": ("Western European (DOS)", ""),
    "iso8859-2": ("Central European (ISO)", ""),
    "koi8-r": ("Cyrillic (KOI8)", ""),
    "cp866": ("Cyrillic (DOS)", ""),
    "euc_jp": ("Japanese (EUC)", ""),
}
DETECTOR_NAMES = {
    "iso8859-1": "cp1252",
    "iso8859-15": "cp1252",
    "shift_jis": "cp932",
    "shift_jis_2004": "cp932",
    "gb2312": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
    "big5hkscs": "cp950",
    "euc_jis_2004": "euc_jp",
    "iso8859-7": "cp1253",
    "iso8859-8": "cp1255",
    "iso8859-9": "cp1254",
    "tis-620": "cp874",
}
SAMPLE_BYTES = 8_000
NON_ASCII_CELL = re.compile(rb'(?<![^,;\t\r\n"])[^,;\t\r\n"\x80-\xff]*+[\x80-\xff][^,;\t\r\n"]*')
EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC")


def marked_encoding(head: bytes) -> str:
    """What a byte-order mark says, or the zero bytes of UTF-16 and UTF-32."""
    for mark, name in MARKS.items():
        if head.startswith(mark):
            return name
    if head.count(0) * 20 > len(head):
        for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = head.decode(name, "replace")
            plain = len(re.findall("[ -~\t\r\n]", text))
            if plain * 5 > len(text) and plain * 4 > head.count(0) and text.count("\ufffd") < 2:
                return name
    return ""


def _survey(path: Path) -> tuple[int, int, bytes]:
    """Counts the sound and the unsound non-ASCII characters as UTF-8, and samples the cells that hold them."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    sound = unsound = 0
    sample = b""
    with path.open("rb") as file:
        for chunk in iter(partial(file.read, 1 << 20), b""):
            chunk += file.readline(4096)
            if chunk.isascii():
                continue
            text = decoder.decode(chunk, final=not file.peek(1))
            stray = text.encode("utf-8", "replace").count(b"?") - text.count("?")
            unsound += stray
            sound += len(text) - len(text.encode("ascii", "ignore")) - stray
            if stray and len(sample) < SAMPLE_BYTES:
                for cell in dict.fromkeys(NON_ASCII_CELL.findall(chunk)):
                    if len(sample) < SAMPLE_BYTES:
                        sample += cell + b"\n"
    return sound, unsound, sample


def _script(letter: str) -> str:
    script = unicodedata.name(letter, "?").split()[0]
    return "CJK" if script in EAST_ASIAN else script


def _oddness(text: str) -> int:
    """Counts what names do not do: symbols inside words, mixed scripts, capitals after small letters."""
    odd = 0
    for character in text:
        if not character.isascii():
            kind = unicodedata.category(character)
            odd += (
                kind[0] == "C"
                or kind in ("Sk", "Sm", "No")
                or character in "Ÿƒˆ†‡‰¤¶‚"
                or "\u2500" <= character < "\u2600"
            )
            odd += _script(character) == "HALFWIDTH"
    for left, right in pairwise(text):
        if (left + right).isascii():
            continue
        if left.isalpha() and right.isalpha():
            odd += _script(left) != _script(right) or (left.islower() and right.isupper())
        elif left.isalpha() or right.isalpha():
            other = right if left.isalpha() else left
            odd += (
                not other.isascii()
                and other not in "’‘“”„«»–—…®™°¿¡\xa0\u3000・、。（）"
                and unicodedata.category(other)[0] != "M"
            )
    odd += len(re.findall(r"[^\W\d][‘“”„«»…®™°¿¡–—][^\W\d]|(?<!\w)[’…®™][^\W\d]", text))
    words = re.findall(r"[^\W\d]{3,}", text)
    odd += sum(word[:2].isupper() and word[2].islower() and not word[1].isascii() for word in words)
    return odd + sum(len(run) - 2 for run in re.findall("[À-ɏ]{3,}", text))


def _detector_ranking(sample: bytes) -> list[str]:
    names = []
    for guess in chardet.detect_all(sample, ignore_threshold=True):
        with suppress(LookupError):
            name = codecs.lookup(guess["encoding"] or "ascii").name
            names.append(DETECTOR_NAMES.get(name, name))
    return [*names, *CODE_PAGES]


def _choose_code_page(sample: bytes, region: str) -> tuple[str, Question | None]:
    readings = {}
    for name in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[name] = sample.decode(name)
    oddness = {text: _oddness(text[:SAMPLE_BYTES]) for text in set(readings.values())}
    usual = next((name for name, (_, regions) in CODE_PAGES.items() if region in regions.split()), "cp1252")
    ranking = _detector_ranking(sample)
    distinct: dict[str, str] = {}
    for name in sorted(readings, key=lambda name: (oddness[readings[name]], name != usual, ranking.index(name))):
        distinct.setdefault(readings[name], name)
    best, *others = distinct
    rivals = [text for text in others if oddness[text] <= oddness[best] * 3]
    if not rivals:
        return distinct[best], None
    shown = [best, *rivals[:7]]
    cells = list(zip(*(text.split("\n") for text in shown), strict=False))
    telling = sorted(cells, key=lambda spellings: -len(set(spellings)))[:3]
    choices = [
        (distinct[text], f"{CODE_PAGES[distinct[text]][0]}: {', '.join(cell[at][:40] for cell in telling if cell[at])}")
        for at, text in enumerate(shown)
    ]
    text = "The file does not say how its letters are encoded. Which of these reads correctly?"
    return distinct[best], Question("encoding", text, choices, distinct[best])


def unmarked_encoding(path: Path, region: str, notes: list[str]) -> tuple[str, Question | None]:
    sound, unsound, sample = _survey(path)
    if unsound > sound:
        return _choose_code_page(sample, region)
    if unsound:
        notes.append(f"The file is UTF-8 except for {unsound:,} of its bytes, which were read as Windows-1252.")
    return "utf-8", None
