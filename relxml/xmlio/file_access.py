"""Which files the text of a query may touch.

A path is judged after `..` and symbolic links are resolved. No URI leads to the network.
Most queries touch no file, so `pathlib` and `urllib` are imported only by those that do.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from relxml.errors import QueryError, printable

if TYPE_CHECKING:
    from pathlib import Path

AnyPath: TypeAlias = str | os.PathLike[str]


def file_uri(path: str) -> str:
    """The URI of an absolute path."""
    if path.isascii() and path.encode().translate(None, b"/._-").isalnum():
        return f"file://{path}"
    from pathlib import Path

    return Path(path).as_uri()


def local_path(uri: str) -> str | None:
    """The path that a `file:` URI or a relative reference names; `None` for any other URI."""
    from urllib.parse import unquote, urlsplit

    if os.path.splitdrive(uri)[0]:
        return uri
    try:
        parts = urlsplit(uri)
    except ValueError:
        return None
    if parts.scheme not in ("", "file") or parts.netloc not in ("", "localhost"):
        return None
    path = unquote(parts.path, errors="surrogateescape")
    if os.path.splitdrive(path[1:])[0]:
        path = path[1:]
    return None if "\0" in path or path.startswith("//") else path


def real_path(path: AnyPath) -> Path:
    """`path` made absolute, without `..` and symbolic links."""
    from pathlib import Path

    return Path(os.path.realpath(path))


class FileAccess:
    """The folders open to a query, and the files that the caller gave a URI of their own."""

    def __init__(
        self, roots: Iterable[AnyPath] | None = (), aliases: Mapping[str, AnyPath] | None = None
    ) -> None:
        if isinstance(roots, str | os.PathLike):
            roots = [roots]
        self.roots = tuple(os.path.realpath(root) for root in roots or ())
        self.aliases = dict(aliases or {})

    def resolve(self, uri: str, base_uri: str | None = None, code: str = "FODC0002") -> Path:
        """The file that `uri` names, which need not exist. A refusal is the error `code`."""
        from pathlib import Path
        from urllib.parse import urljoin

        try:
            absolute = urljoin(base_uri, uri) if base_uri else uri
        except ValueError:
            raise QueryError(code, f"'{printable(uri)}' is not a valid URI") from None
        for key in (absolute, uri):
            if key in self.aliases:
                return Path(self.aliases[key])
        written = local_path(absolute)
        if written is None:
            raise QueryError(
                code, f"'{printable(absolute)}' is not a local file; relxml never uses the network"
            )
        path = real_path(written)
        if not any(path.is_relative_to(root) for root in self.roots):
            raise QueryError(
                code,
                f"the file '{printable(written)}' is outside the folders that queries may use; "
                "add its folder with file_roots=... or --file-root",
            )
        return path
