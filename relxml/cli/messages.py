"""Text for people. It may quote documents, so nothing in it may act on a terminal."""

from __future__ import annotations

import re
import sys
from contextlib import suppress

from relxml.errors import printable

_TERMINAL_CONTROL = "[\x00-\x08\x0b-\x1f\x7f-\x9f]"


def inert(text: str) -> str:
    """`text` with escapes for the characters that a terminal would act on, but for its layout."""
    return re.sub(_TERMINAL_CONTROL, lambda match: printable(match[0]), text.replace("\r\n", "\n"))


def tell(text: str) -> None:
    """Write a line to standard error."""
    with suppress(OSError):
        print(inert(text), file=sys.stderr, flush=True)


def report(error: BaseException) -> None:
    if isinstance(error, MemoryError):
        tell("Error: out of memory")
    elif isinstance(error, OSError):
        place = f"{printable(str(error.filename))}: " if error.filename else ""
        tell(f"Error: {place}{error.strerror or error}")
    else:
        tell(f"Error: {error}")
