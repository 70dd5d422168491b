"""Applying edits to the page tables, in bulk.

Everything is planned on the state before the edits. Then rows are removed, new rows are given
slots, and the sizes that this changes are put right. A statement touches the rows of its targets,
their neighbours and their ancestors, and no others unless a page runs out of room.

Each SQL statement changes one row and is run many times. For one that may change several, SQLite
first copies every page that it touches to a temporary file, so as to be able to undo it alone.
"""

from relxml.store.editing.fragments import ids_needed
from relxml.store.editing.planning import locate_targets
from relxml.store.editing.steps import apply, drop_document

__all__ = ["apply", "drop_document", "ids_needed", "locate_targets"]
