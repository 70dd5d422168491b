"""Where one of the shell's statements ends. The parser decides, so `;` is never needed."""

from __future__ import annotations

import re

from relxml.errors import Error, QueryError
from relxml.limits import Limits
from relxml.runtime.stack import deep_stack
from relxml.syntax.parser import parse

_UNFINISHED = ("found the end of the query", "is not closed")


def is_dot_command(text: str) -> bool:
    return re.match(r"\s*\.[a-z]+(\s|;?$)", text) is not None


def without_terminator(text: str) -> str:
    return text.strip().removesuffix(";").rstrip()


def is_blank(text: str) -> bool:
    """Whether `text` holds nothing but comments."""
    return re.fullmatch(r"(?s)(\s|\(:((?!:\)).)*:\))*", text) is not None


def is_complete(text: str) -> bool:
    """Whether more lines could not help: `text` is a whole statement, or is already wrong."""
    if is_dot_command(text) or not text.strip():
        return True
    try:
        with deep_stack(Limits()):
            parse(text)
    except QueryError as error:
        return error.code != "XPST0003" or not any(cue in error.description for cue in _UNFINISHED)
    except Error:
        return True
    return True
