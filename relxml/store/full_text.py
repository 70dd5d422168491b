"""Searching the text indexes, which are FTS5 tables keyed by the row ids of elements.

Text is folded here, before it is indexed and before it is searched for, so that the tables need
only a built-in tokenizer. The folding is part of the file's format.
"""

from __future__ import annotations

import json
import re
import unicodedata
from typing import TYPE_CHECKING, Final

from relxml.store.columns import Nodes

if TYPE_CHECKING:
    from relxml.store.view import View

KIND: Final = "text index"
TOKENIZER: Final = "unicode61 remove_diacritics 0 categories 'L* N* M* Co'"

_IGNORED = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff"  # accents
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u065f\u0670"  # Hebrew and Arabic points
    "\u00ad\u200c\u200d\u2060\ufe00-\ufe0f]"  # invisible inside a word
)
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"  # Thai, Lao, Myanmar and Khmer
    "\u3005-\u3007\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]"  # kana and ideographs
)
_STROKED = str.maketrans("\u00f8\u0111\u0127\u0131\u0142\u0167", "odhilt")
_SYMBOL = re.compile(r"[^\w\x00-\x7f]")
_TERM = re.compile(r'"([^"]*)"(\*?)|([^\s"]+)')
_QUOTES = str.maketrans("\u201c\u201d\u201e", '"""')


def table_name(number: int) -> str:
    return f"xml_text_{number}"


def indexed_paths(view: View) -> list[tuple[str, dict[str, str]]]:
    """The path of each index, and the namespaces that it is read with."""
    entries = view.fetch("SELECT name, definition FROM xml_derived WHERE kind = ?", (KIND,))
    return [(path, json.loads(text)["namespaces"]) for path, text in entries]


def folded(text: str) -> str:
    """`text` without case and accents. Where a script has no spaces, each sign becomes a word."""
    if text.isascii():
        return text
    text = _SYMBOL.sub(_unless_mark, text)
    text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    text = unicodedata.normalize("NFC", _IGNORED.sub("", text).translate(_STROKED))
    return _UNSPACED.sub(r" \g<0> ", text)


def _unless_mark(sign: re.Match[str]) -> str:
    """A space for a symbol, which would else decompose into the word beside it, as ™ does."""
    return sign[0] if unicodedata.category(sign[0])[0] == "M" or _IGNORED.match(sign[0]) else " "


def _match_expression(search: str) -> str:
    """The FTS5 query for any text. It has only strings, so no word is taken for an operator."""
    phrases = []
    for phrase, star, word in _TERM.findall(search.translate(_QUOTES)):
        strings = [
            f'"{text}"{"*" if each.endswith("*") else ""}'
            for each in (word or phrase.rstrip() + star).split()
            if (text := folded(each).replace('"', " ")) and any(map(str.isalnum, text))
        ]
        phrases.append(" + ".join(strings))
    return " ".join(filter(None, dict.fromkeys(phrases)))


def search(view: View, words: str) -> Nodes | None:
    """The elements that match, best first and else in document order; `None` without an index."""
    numbers = view.column("SELECT id FROM xml_derived WHERE kind = ?", (KIND,))
    if not numbers:
        return None
    expression = _match_expression(words)
    best: dict[int, float] = {}
    for table in map(table_name, numbers if expression else ()):
        for rid, rank in view.fetch(
            "SELECT coalesce((SELECT rid FROM page_slot WHERE id = t.rowid), t.rowid), "
            f"bm25({table}) FROM {table} t WHERE {table} MATCH ?",
            (expression,),
        ):
            best[rid] = min(rank, best.get(rid, rank))
    ranked = sorted(zip(best.values(), map(view.layout.pre, best), strict=True))
    return Nodes(view, [pre for _, pre in ranked if pre is not None])
