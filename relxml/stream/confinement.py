"""Keeps a query on a node of a result inside the part of the file that was kept.

Anywhere else the temporary store holds only some of the nodes, and an answer would be wrong.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import chain

from relxml.errors import Error
from relxml.model.node import ELEMENT, NodeFilter
from relxml.model.qname import QName
from relxml.runtime.statement import Request, Statement
from relxml.store.node import StoredNode
from relxml.store.view import View
from relxml.stream.automaton import Automaton
from relxml.stream.inference import Inference
from relxml.stream.projector import CannotTell, Level, Place, Projector
from relxml.syntax import ast
from relxml.xmlio.handler import join_name

_REMEMBERED = 256
_Lineage = tuple[tuple[str, QName | None], ...]
"""The kind and name of each node on the way from a child of the document node down to a node."""


class Confinement:
    """The guard for the results of one query."""

    def __init__(self, projector: Projector) -> None:
        self._automaton = Automaton(projector)
        self._allows = lru_cache(_REMEMBERED)(self._judge)

    def __call__(self, statement: Statement, request: Request, view: View) -> None:
        """Each node that the query is given is judged as if it were all of them."""
        values = chain.from_iterable(v for v in request.variables.values() if type(v) is not range)
        given = [item for item in values if isinstance(item, StoredNode) and item.view is view]
        for node in (request.context, *given):
            if not self._allows(statement.program, _lineage(node), bool(given)):
                raise Error(
                    "this query leads away from its node, to parts of the file that were not "
                    "kept; put its paths in the query of query_file, or load the file"
                )

    def _judge(self, program: ast.Program, lineage: _Lineage | None, in_variables: bool) -> bool:
        state = self._automaton.start
        if state.level == Level.SUBTREE:
            return True
        document = place = Place()
        ancestors, whole = {document}, None
        for kind, name in lineage or ():
            test = NodeFilter(kind, name.uri, name.local) if name else NodeFilter(kind)
            place = Place(place, "child", test, is_one_node=True)
            ancestors.add(place)
            if kind == ELEMENT and name and whole is None:
                state = self._automaton.move(state, join_name(name))
                whole = place if state.level == Level.SUBTREE else None
        inference = Inference(Place() if lineage is None else place, document)
        for declaration in program.variables if in_variables else ():
            if declaration.external:
                inference.bind(declaration.variable, frozenset([place]))
        try:
            inference.run(program)
        except (CannotTell, RecursionError):
            return False
        return all(
            each.level <= (Level.NODE if each in ancestors else Level.NOTHING)
            or any(above is whole for above in each.chain())
            for each in document.all
        )


def _lineage(node: object) -> _Lineage | None:
    if not isinstance(node, StoredNode):
        return None
    return tuple((each.kind, each.name) for each in node.axis("ancestor-or-self"))[-2::-1]
