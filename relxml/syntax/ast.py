"""The syntax tree of XQuery 3.1 and XQuery Update, after names have been resolved.

Every name is a `QName`, and every reference to a variable holds the one `Variable` that its binding
made, so scopes need no further thought. Abbreviations are expanded: `//` is a
`descendant-or-self::node()` step, `=>` is a call, `transform with` is a `CopyModify`, and
parentheses leave no trace except that they make a `Filter` of a step's predicates. A tree is not
changed once it is checked; `syntax.walk` builds altered copies.
"""

from __future__ import annotations

from typing import Literal as OneOf
from typing import TypeVar, dataclass_transform

from relxml.model.fields import with_fields
from relxml.model.items import Item
from relxml.model.node import Axis
from relxml.model.qname import QName
from relxml.model.types import ItemType, NodeTest, SequenceType
from relxml.syntax.static_context import StaticContext

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(eq_default=False)
def node(cls: _Class) -> _Class:
    """Marks a class of the tree. Its instances compare by identity."""
    return with_fields(cls)


class Tree:
    """Anything that holds expressions. `offset` is its place in the module's text."""

    offset: int = -1

    def __repr__(self) -> str:
        members = ", ".join(repr(v) for name, v in vars(self).items() if name != "offset")
        return f"{type(self).__name__}({members})"


class Expr(Tree):
    """An expression."""


class Clause(Tree):
    """A clause of a FLWOR expression."""


@node
class Variable:
    """One binding of a name. A global one is declared in a prolog or supplied by the caller."""

    name: QName
    type: SequenceType | None = None
    is_global: bool = False

    def __repr__(self) -> str:
        return f"${self.name}"


# Primary expressions


@node
class Literal(Expr):
    value: Item


@node
class VariableRef(Expr):
    variable: Variable


class ContextItem(Expr):
    """`.`"""


@node
class SequenceExpr(Expr):
    """The comma operator; `()` has no members."""

    members: list[Expr]


@node
class Call(Expr):
    """A static call. An argument of `None` is a `?` placeholder.

    `declaration` is the user's function, or `None` for a built-in or a constructor function.
    """

    name: QName
    arguments: list[Expr | None]
    namespaces: dict[str, str]
    declaration: FunctionDeclaration | None = None


@node
class FunctionRef(Expr):
    """`name#arity`"""

    name: QName
    arity: int
    namespaces: dict[str, str]
    declaration: FunctionDeclaration | None = None


@node
class DynamicCall(Expr):
    """`$f(...)`, or `invoke updating $f(...)`."""

    function: Expr
    arguments: list[Expr | None]
    updating: bool = False


@node
class InlineFunction(Expr):
    parameters: list[Variable]
    result: SequenceType | None
    body: Expr
    updating: bool = False


@node
class MapConstructor(Expr):
    keys: list[Expr]
    values: list[Expr]


@node
class SquareArray(Expr):
    members: list[Expr]


@node
class CurlyArray(Expr):
    content: Expr


@node
class Lookup(Expr):
    """`base?key`. The unary form has `ContextItem` as its base; `?*` has no key."""

    base: Expr
    key: Expr | None


@node
class StringConstructor(Expr):
    """Each part is atomized and joined with spaces; the parts are then concatenated."""

    parts: list[Expr]


# Paths


class Root(Expr):
    """A leading `/`."""


@node
class Step(Expr):
    """An axis step from the context item. A name test has the axis's principal kind."""

    axis: Axis
    test: NodeTest
    predicates: list[Expr]


@node
class Path(Expr):
    """`start/step/step`, flat. A step is any expression; a relative path starts with its first."""

    start: Expr
    steps: list[Expr]


@node
class Filter(Expr):
    base: Expr
    predicate: Expr


@node
class SimpleMap(Expr):
    """`left ! right`"""

    left: Expr
    right: Expr


# Operators


@node
class Logical(Expr):
    operator: OneOf["and", "or"]
    operands: list[Expr]


@node
class Arithmetic(Expr):
    operator: str  # + - * div idiv mod
    left: Expr
    right: Expr


@node
class Unary(Expr):
    negate: bool
    operand: Expr


@node
class GeneralComparison(Expr):
    operator: str  # eq ne lt le gt ge, for = != < <= > >=
    left: Expr
    right: Expr
    namespaces: dict[str, str]


@node
class ValueComparison(Expr):
    operator: str  # eq ne lt le gt ge
    left: Expr
    right: Expr


@node
class NodeComparison(Expr):
    operator: str  # is << >>
    left: Expr
    right: Expr


@node
class SetOperation(Expr):
    operator: str  # union intersect except
    left: Expr
    right: Expr


@node
class Range(Expr):
    first: Expr
    last: Expr


@node
class Concatenation(Expr):
    """`a || b || c`"""

    operands: list[Expr]


@node
class InstanceOf(Expr):
    operand: Expr
    type: SequenceType


@node
class Treat(Expr):
    operand: Expr
    type: SequenceType


@node
class Cast(Expr):
    """`cast as`, or `castable as` when `test_only`."""

    operand: Expr
    target: ItemType
    optional: bool
    test_only: bool
    namespaces: dict[str, str]


# Control


@node
class If(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


@node
class SwitchCase(Tree):
    operands: list[Expr]
    result: Expr


@node
class Switch(Expr):
    operand: Expr
    cases: list[SwitchCase]
    default: Expr


@node
class TypeswitchCase(Tree):
    """The default case has no types."""

    variable: Variable | None
    types: list[SequenceType]
    result: Expr


@node
class Typeswitch(Expr):
    operand: Expr
    cases: list[TypeswitchCase]


@node
class Catch(Tree):
    """`codes` are (URI, local name) with `None` for `*`; `variables` are `$err:*` by local name."""

    codes: list[tuple[str | None, str | None]]
    variables: dict[str, Variable]
    result: Expr


@node
class Try(Expr):
    body: Expr
    catches: list[Catch]


@node
class Quantified(Expr):
    """One binding; several are nested."""

    every: bool
    variable: Variable
    source: Expr
    condition: Expr


# FLWOR


@node
class For(Clause):
    variable: Variable
    source: Expr
    position: Variable | None = None
    allowing_empty: bool = False


@node
class Let(Clause):
    variable: Variable
    value: Expr


@node
class Where(Clause):
    condition: Expr


@node
class Count(Clause):
    variable: Variable


@node
class OrderKey(Tree):
    """The prolog's defaults are filled in, and the collation is an absolute URI."""

    value: Expr
    descending: bool
    empty_greatest: bool
    collation: str


@node
class OrderBy(Clause):
    keys: list[OrderKey]


@node
class GroupBy(Clause):
    """Binds a new `Variable` for every one of the FLWOR that is in scope.

    `keys` are (before, after, collation) and `others` are (before, after). `group by $k := e` has
    been written as a `Let` before this clause.
    """

    keys: list[tuple[Variable, Variable, str]]
    others: list[tuple[Variable, Variable]]


@node
class WindowCondition(Tree):
    current: Variable | None
    position: Variable | None
    previous: Variable | None
    next: Variable | None
    when: Expr


@node
class Window(Clause):
    sliding: bool
    variable: Variable
    source: Expr
    start: WindowCondition
    end: WindowCondition | None
    only_end: bool


@node
class Flwor(Expr):
    clauses: list[Clause]
    result: Expr


# Node constructors. A name that is computed is resolved with `namespaces`.


@node
class AttributeConstructor(Expr):
    """Each part of the value is atomized and joined with spaces; the parts are concatenated."""

    name: QName | Expr
    parts: list[Expr]
    namespaces: dict[str, str]


@node
class ElementConstructor(Expr):
    """Direct or computed.

    `declarations` are the `xmlns` attributes of this and the enclosing direct constructors.
    `content` has a member for each enclosed expression, nested constructor and run of characters
    (a string `Literal`); boundary space has been dealt with.
    """

    name: QName | Expr
    declarations: dict[str, str]
    attributes: list[AttributeConstructor]
    content: list[Expr]
    namespaces: dict[str, str]
    direct: bool
    nested: bool = False
    """Written straight in the content of another, as in `<a><b/></a>`, and so not copied."""


@node
class DocumentConstructor(Expr):
    content: Expr


@node
class TextConstructor(Expr):
    content: Expr


@node
class CommentConstructor(Expr):
    content: Expr


@node
class ProcessingInstructionConstructor(Expr):
    target: Expr
    content: Expr


@node
class NamespaceConstructor(Expr):
    prefix: Expr
    uri: Expr


# Update


@node
class Insert(Expr):
    source: Expr
    position: OneOf["into", "first", "last", "before", "after"]
    target: Expr


@node
class Delete(Expr):
    target: Expr


@node
class Replace(Expr):
    target: Expr
    replacement: Expr
    value_only: bool


@node
class Rename(Expr):
    target: Expr
    name: Expr
    namespaces: dict[str, str]


@node
class CopyModify(Expr):
    copies: list[Let]
    modify: Expr
    result: Expr


@node
class TransactionWord(Expr):
    """`BEGIN`, `COMMIT` or `ROLLBACK` where an expression may stand."""

    word: OneOf["BEGIN", "COMMIT", "ROLLBACK"]


# Modules


@node
class FunctionDeclaration:
    """`body` is `None` for an external function."""

    name: QName
    parameters: list[Variable]
    result: SequenceType | None
    body: Expr | None
    static: StaticContext
    updating: bool = False
    private: bool = False
    offset: int = -1

    def __repr__(self) -> str:
        return f"{self.name}#{len(self.parameters)}"


@node
class VariableDeclaration:
    """For an external variable, `value` is the default."""

    variable: Variable
    value: Expr | None
    external: bool
    static: StaticContext
    private: bool = False
    offset: int = -1


@node
class ContextItemDeclaration:
    type: ItemType | None
    value: Expr | None
    external: bool
    static: StaticContext


@node
class Program:
    """A main module with the declarations of every module that it imports."""

    body: Expr
    static: StaticContext
    functions: list[FunctionDeclaration]
    variables: list[VariableDeclaration]
    context_item: list[ContextItemDeclaration]
    updating: bool
    serialization: dict[str, str]
    """The `output:` options by local name; names inside their values are written as EQNames."""
    isolation: str | None = None
    """From `declare transaction isolation level`, in lower case: "read committed"."""
    has_transaction_words: bool = False
