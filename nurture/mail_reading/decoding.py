"""Turns a mail's bytes into storable text, whatever their labels claim."""

import binascii
import codecs
import re
from contextlib import suppress

# Python knows these as codecs, but they are not character sets, and some take quadratic time.
NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
# Mail programs write the left name and use the right one's larger repertoire.
SUPERSETS = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
UNWANTED = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\ufeff\ud800-\udfff]+")
ENCODED_WORD = re.compile(r"=\?([\w.:*-]{1,40})\?([bq])\?([^?]*+)\?=(?:\s++(?==\?))?", re.I)
NOT_BASE64 = re.compile(rb"[^A-Za-z0-9+/=]+")


def decode_text(data: bytes, charset: str = "") -> str:
    return UNWANTED.sub("", _decode(data, charset)).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def _decode(data: bytes, charset: str) -> str:
    with suppress(LookupError, ValueError):
        name = codecs.lookup(charset).name
        if name != "ascii" and name not in NOT_CHARSETS:
            return data.decode(SUPERSETS.get(name, name), "replace")
    if b"\x1b$B" in data:
        return data.decode("iso2022_jp", "replace")
    try:
        # The incremental decoder forgives a last character that was cut in half.
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def undo_transfer_encoding(data: bytes, encoding: str) -> bytes:
    if encoding == "quoted-printable":
        return binascii.a2b_qp(data)
    if encoding != "base64":
        return data
    letters = NOT_BASE64.sub(b"", data).partition(b"=")[0]
    return binascii.a2b_base64((letters[:-1] if len(letters) % 4 == 1 else letters) + b"==")


def decode_words(header: str) -> str:
    """A header with its RFC 2047 words decoded, on one line."""

    def decode_word(word: re.Match[str]) -> str:
        charset, encoding, data = word[1].partition("*")[0], word[2].lower(), word[3].encode()
        is_base64 = encoding == "b"
        data = undo_transfer_encoding(data, "base64") if is_base64 else binascii.a2b_qp(data, header=True)
        return decode_text(data, charset)

    return one_line(ENCODED_WORD.sub(decode_word, header))


def one_line(text: str) -> str:
    return " ".join(text.split())
