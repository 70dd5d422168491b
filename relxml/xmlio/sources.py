"""The documents of a folder, a glob or an archive, each with the name to store it under.

Names are relative paths with `/`. Nothing is ever unpacked, so a name in an archive stays a name.
"""

from __future__ import annotations

import glob
import io
import os
import posixpath
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import IO, Any, TypeAlias

from relxml.errors import DocumentError
from relxml.xmlio import compression
from relxml.xmlio.file_access import AnyPath
from relxml.xmlio.source import Source, document_name

_XML_NAME = (
    r"[^.].*\.(xml|xsd|xslt?|xhtml|svg|rss|atom|rdf|owl|kml|gpx|gml|tei|wsdl|pom|xlf|xliff|tmx"
    r"|opf|ncx|dita|ditamap|nxml|rng|sch|xbrl|musicxml|graphml)"
)
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_MAGIC, _TAR_MAGIC_OFFSET = b"ustar", 257
_WILDCARD = "[*?[]"

Documents: TypeAlias = Iterator[tuple[str, Source]]
_Members: TypeAlias = Mapping[str, tuple[int, Callable[[], Any]]]
"""The size and the opener of each file in an archive."""


def is_many(location: AnyPath) -> bool:
    """Whether `location` is a folder, a glob or an archive rather than one document."""
    path = os.fspath(location)
    if not os.path.exists(path):
        return re.search(_WILDCARD, path) is not None
    return os.path.isdir(path) or _archive_reader(path) is not None


def expand(location: AnyPath) -> Documents:
    """The documents at `location`. A source from an archive lasts until the iteration ends."""
    if not isinstance(location, str | os.PathLike):
        raise DocumentError(f"a folder, glob or archive is a path, not {type(location).__name__}")
    path = os.fspath(location)
    if not is_many(path):
        source = Source.of(path)
        documents: Documents = iter([(source.name or path, source)])
    elif os.path.isdir(path):
        documents = _folder(path)
    else:
        documents = (_archive_reader(path) or _matches)(path)
    found = False
    for document in documents:
        found = True
        yield document
    if not found:
        raise DocumentError("no XML files were found; a glob such as 'data/*' takes any name", path)


def _is_document(name: str) -> bool:
    """Whether a file's name says XML. Hidden files hold metadata, such as macOS's `._a.xml`."""
    base = posixpath.basename(name).lower()
    plain = base.removesuffix(compression.format_of_name(base) or "")
    return re.fullmatch(_XML_NAME, plain, re.DOTALL) is not None


def _named(path: str, folder: str) -> tuple[str, Source]:
    """`path` begins with `folder`, which may be empty."""
    name = os.path.normpath(path[len(folder) :].lstrip(os.sep)).replace(os.sep, "/")
    return document_name(name), Source.of(path)


def _folder(folder: str) -> Documents:
    def refuse(error: OSError) -> None:
        raise DocumentError(f"cannot be read: {error.strerror}", error.filename)

    paths: list[str] = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths.extend(os.path.join(parent, name) for name in files if _is_document(name))
    return (_named(path, folder) for path in sorted(paths))


def _matches(pattern: str) -> Documents:
    folder = os.path.dirname(re.split(_WILDCARD, pattern)[0])
    paths = [] if "\0" in pattern else glob.glob(pattern, recursive=True)
    return (_named(path, folder) for path in sorted(paths) if os.path.isfile(path))


def _archive_reader(path: str) -> Callable[[str], Documents] | None:
    if not os.path.isfile(path):
        return None
    try:
        head = next(Source.of(path).blocks(), b"")
    except DocumentError:
        return None
    if head.startswith(_ZIP_MAGIC):
        return _zip
    is_tar = head.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET) and b"\0" in head[:_TAR_MAGIC_OFFSET]
    return _tar if is_tar else None


def _zip(path: str) -> Documents:
    import zipfile

    with compression.reading(path):
        archive = zipfile.ZipFile(path)
    with archive:
        files = [member for member in archive.infolist() if not member.filename.endswith("/")]
        members = {m.filename: (m.file_size, partial(archive.open, m)) for m in files}
        yield from _archive(path, members)


def _tar(path: str) -> Documents:
    import tarfile

    with compression.reading(path):
        archive = tarfile.open(path)  # noqa: SIM115 (closed below, outside the translation)
    with archive:
        with compression.reading(path):
            files = [member for member in archive if member.isfile() or member.islnk()]
        members = {m.name: (m.size, partial(archive.extractfile, m)) for m in files}
        yield from _archive(path, members)


def _archive(path: str, written: _Members) -> Documents:
    """The members in the archive's own order, since a compressed tar is slow to go back in."""
    members = {name.replace("\\", "/").removeprefix("./"): m for name, m in written.items()}

    @cache
    def content(name: str) -> bytes:
        with members[name][1]() as file:
            return bytes(file.read())

    def source(name: str, opener: Callable[[], IO[bytes]]) -> Source:
        return Source(
            opener,
            document_name(name),
            label=f"{path}:{name}",
            size=members[name][0],
            neighbour=partial(neighbour, posixpath.dirname(name)),
        )

    def neighbour(folder: str, relative: str) -> Source | None:
        name = posixpath.normpath(posixpath.join(folder, relative))
        return source(name, lambda: io.BytesIO(content(name))) if name in members else None

    for name, (_, opener) in members.items():
        if _is_document(name):
            yield document_name(name), source(name, opener)
