"""The expressions of XQuery Update.

An updating expression checks its operands, adds primitives to the pending update list of the
execution, and gives the empty sequence. Only `copy`/`modify` applies any, and only to its copies.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from relxml.errors import QueryError
from relxml.model.allocation import without_collections
from relxml.model.items import EMPTY, Value
from relxml.model.matching import describe_item
from relxml.model.memory import Document
from relxml.model.node import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    NAMESPACE,
    PROCESSING_INSTRUCTION,
    TEXT,
    Event,
    Node,
)
from relxml.model.qname import QName
from relxml.runtime import node_names
from relxml.runtime.compiler import Compiler, compiles
from relxml.runtime.content import Content, copy_node, joined_text
from relxml.runtime.context import Context, Evaluator, Execution
from relxml.runtime.sequences import held
from relxml.store.columns import Nodes
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext
from relxml.update.in_memory import apply_in_memory
from relxml.update.pending import PendingUpdates


class TargetRule(NamedTuple):
    """The kinds of node that an expression can be aimed at, and the error for anything else."""

    action: str
    kinds: tuple[str, ...]
    code: str

    def target(self, value: Value) -> Node:
        """The one node of `value`."""
        count = len(value)
        if count == 1 and isinstance(node := value[0], Node) and node.kind in self.kinds:
            return node
        if count == 0:
            raise QueryError("XUDY0027", f"the target of '{self.action}' is empty")
        if count > 1:
            raise QueryError(
                self.code,
                f"the target of '{self.action}' must be one node, but is {count} items; "
                "use 'for' to update each of several nodes",
            )
        found = describe_item(value[0])
        raise QueryError(self.code, f"the target of '{self.action}' cannot be {found}")


CHILD_KINDS = (ELEMENT, TEXT, COMMENT, PROCESSING_INSTRUCTION)
_INSERT_INSIDE = TargetRule("insert into", (ELEMENT, DOCUMENT), "XUTY0005")
_INSERT_BESIDE = TargetRule("insert before or after", CHILD_KINDS, "XUTY0006")
_REPLACE = TargetRule("replace", (*CHILD_KINDS, ATTRIBUTE), "XUTY0008")
_RENAME = TargetRule("rename", (ELEMENT, ATTRIBUTE, PROCESSING_INSTRUCTION), "XUTY0012")


def insert_rule(expr: ast.Insert) -> TargetRule:
    return _INSERT_BESIDE if expr.position in ("before", "after") else _INSERT_INSIDE


def pending_of(execution: Execution, static: StaticContext) -> PendingUpdates:
    """The list to which an expression of the module `static` adds its primitives."""
    pending: PendingUpdates = execution.pending
    if not static.inherit_namespaces:
        pending.inherit_namespaces = False
    return pending


def _updating(static: StaticContext, add: Callable[[Context, PendingUpdates], None]) -> Evaluator:
    def evaluate(context: Context) -> Value:
        add(context, pending_of(context.execution, static))
        return EMPTY

    return evaluate


def new_content(static: StaticContext, value: Value) -> list[Any]:
    """The nodes that `value` stands for. Taking their events copies them, so most are not yet."""
    content = Content(static)
    content.add(value, static.preserve_namespaces)
    return content.finish()


@without_collections()
def _child_events(nodes: list[Node], code: str, rule: str) -> list[Event]:
    events: list[Event] = []
    for node in nodes:
        if node.kind in (ATTRIBUTE, NAMESPACE):
            raise QueryError(code, f"{describe_item(node)} {rule}")
        events += node.events()
    return events


@compiles(ast.Insert)
def _insert(compiler: Compiler, expr: ast.Insert) -> Evaluator:
    static, position = compiler.static, expr.position
    source, target_of = compiler.compile(expr.source), compiler.compile(expr.target)
    rule = insert_rule(expr)
    is_beside = rule is _INSERT_BESIDE

    def add(context: Context, pending: PendingUpdates) -> None:
        nodes = new_content(static, held(context, source(context)))
        count = next((i for i, node in enumerate(nodes) if node.kind != ATTRIBUTE), len(nodes))
        events = _child_events(nodes[count:], "XUTY0004", "cannot be inserted among child nodes")
        target = rule.target(target_of(context))
        if is_beside and not target.has_parent():
            raise QueryError("XUDY0029", f"{describe_item(target)} has no parent to insert into")
        if count:
            element = _attribute_owner(target, is_beside)
            for attribute in nodes[:count]:
                pending.insert_attribute(element, attribute.name, attribute.string_value())
        pending.insert(target, position, events)

    return _updating(static, add)


def _attribute_owner(target: Node, is_beside: bool) -> Node:
    owner = target.parent() if is_beside else target
    if owner is None or owner.kind != ELEMENT:
        code = "XUDY0030" if is_beside else "XUTY0022"
        raise QueryError(code, "an attribute cannot be inserted into a document node")
    return owner


@compiles(ast.Delete)
def _delete(compiler: Compiler, expr: ast.Delete) -> Evaluator:
    targets_of = compiler.compile(expr.target)

    def add(context: Context, pending: PendingUpdates) -> None:
        targets = held(context, targets_of(context))
        for target in () if isinstance(targets, Nodes) else targets:
            if not isinstance(target, Node):
                raise QueryError("XUTY0007", f"{describe_item(target)} cannot be deleted")
        pending.delete(targets)

    return _updating(compiler.static, add)


@compiles(ast.Replace)
def _replace(compiler: Compiler, expr: ast.Replace) -> Evaluator:
    static = compiler.static
    target_of, source = compiler.compile(expr.target), compiler.compile(expr.replacement)

    def replace_value(context: Context, pending: PendingUpdates) -> None:
        text = joined_text(held(context, source(context)))
        target = _REPLACE.target(target_of(context))
        pending.replace_value(target, _checked_value(target, text))

    def replace_node(context: Context, pending: PendingUpdates) -> None:
        nodes = new_content(static, held(context, source(context)))
        target = _REPLACE.target(target_of(context))
        if not target.has_parent():
            raise QueryError("XUDY0009", f"{describe_item(target)} has no parent to replace it in")
        pending.replace_node(target, _replacement_events(target, nodes))

    return _updating(static, replace_value if expr.value_only else replace_node)


def _checked_value(target: Node, text: str) -> str:
    kind = target.kind
    if kind == COMMENT:
        return node_names.check_comment(text)
    if kind == PROCESSING_INSTRUCTION:
        return node_names.instruction_text(text)
    return text


def _replacement_events(target: Node, nodes: list[Node]) -> list[Event]:
    if target.kind != ATTRIBUTE:
        return _child_events(nodes, "XUTY0010", "cannot take the place of a child node")
    for node in nodes:
        if node.kind != ATTRIBUTE:
            description = f"{describe_item(node)} cannot take the place of an attribute"
            raise QueryError("XUTY0011", description)
    return [(ATTRIBUTE, node.name, node.string_value()) for node in nodes]


@compiles(ast.Rename)
def _rename(compiler: Compiler, expr: ast.Rename) -> Evaluator:
    target_of, name_of = compiler.compile(expr.target), compiler.compile(expr.name)

    def add(context: Context, pending: PendingUpdates) -> None:
        target = _RENAME.target(target_of(context))
        pending.rename(target, new_name(target.kind, name_of(context), expr.namespaces))

    return _updating(compiler.static, add)


def new_name(kind: str, value: Value, namespaces: dict[str, str]) -> QName:
    if kind == ELEMENT:
        return node_names.element_name(value, namespaces)
    if kind == ATTRIBUTE:
        return node_names.attribute_name(value, namespaces)
    if len(value) == 1 and isinstance(name := value[0], QName):
        if name.uri:
            raise QueryError("XUDY0025", "a processing instruction cannot be in a namespace")
        value = (name.local,)
    return QName("", node_names.target_name(value))


@compiles(ast.TransactionWord)
def _transaction_word(compiler: Compiler, expr: ast.TransactionWord) -> Evaluator:
    return _updating(compiler.static, lambda _, pending: pending.words.append(expr.word))


@compiles(ast.CopyModify)
def _copy_modify(compiler: Compiler, expr: ast.CopyModify) -> Evaluator:
    static = compiler.static
    sources = [(compiler.slot(c.variable), compiler.compile(c.value)) for c in expr.copies]
    modify, result = compiler.compile(expr.modify), compiler.compile(expr.result)

    def evaluate(context: Context) -> Value:
        copies = []
        for slot, source in sources:
            copies.append(_copy(static, source(context)))
            context.frame[slot] = (copies[-1],)
        execution = context.execution
        outer, execution.pending = execution.pending, PendingUpdates()
        try:
            modify(context)
            _apply_to_copies(execution.pending, copies)
            execution.invariants.clear()
        finally:
            execution.pending = outer
        return result(context)

    return evaluate


@without_collections()
def _copy(static: StaticContext, value: Value) -> Node:
    if len(value) != 1 or not isinstance(value[0], Node):
        found = describe_item(value[0]) if len(value) == 1 else f"{len(value)} items"
        raise QueryError("XUTY0013", f"'copy' needs one node, but was given {found}")
    copy: Node = copy_node(static, value[0])
    if isinstance(copy, Document):
        copy.info = copy.info._replace(uri=None)
    return copy


def _apply_to_copies(pending: PendingUpdates, copies: list[Node]) -> None:
    if pending.puts or pending.words:
        what = "fn:put" if pending.puts else pending.words[0]
        raise QueryError("XUDY0037", f"{what} cannot be used while a copy is modified")
    primitives = pending.checked()
    for target in primitives.targets():
        if target.navigator is not None or target.root() not in copies:
            raise QueryError("XUDY0014", f"{describe_item(target)} is not part of a copy")
    apply_in_memory(primitives)
