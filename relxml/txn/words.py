"""What the words BEGIN, COMMIT and ROLLBACK of a statement ask for.

A statement is cut into *parts* after each COMMIT or ROLLBACK at its top level, and the parts run
one after the other. A part is evaluated as a whole, and only then do its words act.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from relxml.errors import TransactionError
from relxml.model.fields import replace
from relxml.runtime.statement import Statement
from relxml.syntax import ast

BEGIN: Final = "BEGIN"
COMMIT: Final = "COMMIT"
ROLLBACK: Final = "ROLLBACK"


def check_nesting(words: Sequence[str], is_begun: bool) -> None:
    """`is_begun` says whether a transaction had been begun before these words of one part."""
    if BEGIN in (words if is_begun else words[1:]):
        raise TransactionError("BEGIN: a transaction is open already, and transactions do not nest")


def ending_of(words: Sequence[str]) -> str | None:
    """ROLLBACK wins, as `if (...) then ... else ROLLBACK, COMMIT` needs."""
    return ROLLBACK if ROLLBACK in words else COMMIT if COMMIT in words else None


def lone_word(statement: Statement) -> str | None:
    body = statement.program.body
    return body.word if isinstance(body, ast.TransactionWord) else None


def parts_of(statement: Statement) -> list[Statement]:
    body = statement.program.body
    groups: list[list[ast.Expr]] = [[]]
    for member in body.members if isinstance(body, ast.SequenceExpr) else ():
        if groups[-1] and _is_ending(groups[-1][-1]):
            groups.append([])
        groups[-1].append(member)
    return [statement] if len(groups) == 1 else [_part(statement, group) for group in groups]


def _is_ending(expr: ast.Expr) -> bool:
    return isinstance(expr, ast.TransactionWord) and expr.word != BEGIN


def _part(statement: Statement, members: list[ast.Expr]) -> Statement:
    program = replace(statement.program)
    program.body = ast.SequenceExpr(members) if members[1:] else members[0]
    program.body.offset = members[0].offset
    return Statement(program, statement.optimize)
