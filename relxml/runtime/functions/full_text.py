"""`ft:search`, which reads the text indexes."""

from __future__ import annotations

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.items import Value
from relxml.runtime.context import Context
from relxml.runtime.functions.registry import builtin


@builtin("ft:search(xs:string?) as element()*")
def search(context: Context, words: str | None) -> Value:
    from relxml.store import full_text
    from relxml.store.view import View

    view = context.execution.documents
    found = full_text.search(view, words or "") if isinstance(view, View) else None
    if found is None:
        raise QueryError(
            "no-index",
            "ft:search needs a text index; make one with create_text_index() or `relxml index`",
            namespace=qname.FT,
            prefix="ft",
        )
    return found
