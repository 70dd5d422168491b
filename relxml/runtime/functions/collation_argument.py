"""The optional `$collation` argument that functions of several families take."""

from __future__ import annotations

from relxml.model.collation import Collation, resolve_collation
from relxml.syntax.static_context import StaticContext


def collation_in(static: StaticContext, uri: str | None) -> Collation | None:
    """The collation that `uri` names, or the module's default when it is left out."""
    return resolve_collation(static.default_collation if uri is None else uri, static.base_uri)
