"""Printing on a console that lacks Greek letters and the signs of mathematics, as cp1252 and ASCII do."""

import codecs
import io
import sys
import unicodedata

SPELL_OUT = "glmkit.spell_out"  # the name of the error handler
SIGNS = {
    **{"✓": "[ok]", "✗": "[x]", "○": "[ ]", "−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "±": "+/-"},
    **{"≠": "!=", "≤": "<=", "≥": ">=", "≈": "~", "←": "<-", "→": "->", "∞": "inf", "√": "sqrt", "∂": "d"},
    **{"′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "½": "1/2", "ᵀ": "'", "⁻": "^-", "²": "^2"},
    **{"³": "^3", "λ": "lambda", "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat"},
}


def spell_out_what_cannot_be_printed() -> None:
    """Have standard output write "eta" where it would raise at η. UTF-8 and notebooks are left alone.

    It is done to the stream, not to each result, so that it holds for pandas' tables and for messages too.
    """
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper) or stream.closed:
        return
    raises = stream.errors in ("strict", "surrogateescape")  # any other way was the user's choice
    if raises and not codecs.lookup(stream.encoding).name.startswith("utf"):
        stream.reconfigure(errors=SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name that Python could not decode
        return character.encode("ascii", "surrogateescape"), error.start + 1
    return _in_ascii(character), error.start + 1


def _in_ascii(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    plain = unicodedata.normalize("NFKD", character)  # ℓ is l, and á is a with an accent
    if plain[0].isascii():
        return plain.encode("ascii", "ignore").decode()
    match unicodedata.name(plain[0], "").split():
        case ["GREEK", size, "LETTER", *_, name]:
            return name.title() if size == "CAPITAL" else name.lower()
    return character.encode("ascii", "backslashreplace").decode()


codecs.register_error(SPELL_OUT, _spell_out)
