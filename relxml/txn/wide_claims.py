"""The claims of the changes that are not statements: loads, drops, indexes and vacuums."""

from __future__ import annotations

from relxml.model.node import DOCUMENT
from relxml.store.view import View
from relxml.txn.claims import Claim
from relxml.txn.locks import ANYTHING, CONTENT, READ_EVERYTHING, WRITE_EVERYTHING, Fact, Lock
from relxml.txn.patterns import DATABASE, DATABASE_LABEL, INDEXES_LABEL, document_step


def claim_for_document(view: View, name: str) -> Claim:
    """For loading, replacing or dropping the document `name`."""
    old = view.document(name)
    ids = (DATABASE,) if old is None else (DATABASE, old.node_id)
    fact = Fact(ids, (DATABASE_LABEL, (DOCUMENT, "", name)), ANYTHING)
    return Claim([Lock((DATABASE,), (document_step(name),), CONTENT)], [fact])


def claim_for_derived(_: View) -> Claim:
    """No document changes, so only `ft:search` and a read of the whole database wait."""
    return Claim([], [Fact((DATABASE,), (DATABASE_LABEL, INDEXES_LABEL), ANYTHING)])


def claim_for_everything(_: View) -> Claim:
    return Claim([READ_EVERYTHING], [WRITE_EVERYTHING])
