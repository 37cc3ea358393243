"""Expressions and statements as a table of nodes, which interpreter.js reads.

A node names its parts by their places in the table, and comes after them. Equal nodes are one, so a
proc that is written out a hundred times takes room once.
"""

from typing import assert_never

from tcpspec.browser.operators import OPERATORS, SHORT_CIRCUIT
from tcpspec.errors import UsageError
from tcpspec.model import statements as st
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.types import Value

Node = tuple[object, ...]

# In a run of two ends, no input changes within an event.
_STORES = {Scope.INPUT_THEN: Scope.INPUT}


def number(value: Value) -> str:
    """As text, since a number of JSON's has only 53 bits."""
    return str(int(value))


class Code:
    def __init__(self) -> None:
        self._places: dict[Node, int] = {}

    @property
    def nodes(self) -> list[Node]:
        return list(self._places)

    def _add(self, *node: object) -> int:
        return self._places.setdefault(node, len(self._places))

    def expression(self, expr: Expr) -> int:
        match expr:
            case Const():
                return self._add("const", number(expr.value))
            case Var():
                return self._add("var", _STORES.get(expr.scope, expr.scope).value, expr.name)
            case Op():
                operands = tuple(map(self.expression, expr.operands))
                if expr.name in SHORT_CIRCUIT:
                    return self._add(expr.name, operands)
                if expr.name not in OPERATORS:
                    raise UsageError(f"the explorer has no operator `{expr.name}`")
                return self._add("op", expr.name, operands)
            case Compare():
                operands = tuple(map(self.expression, expr.operands))
                return self._add("compare", expr.relations, operands)
            case Member():
                members = tuple(map(number, sorted(expr.members)))
                return self._add("member", self.expression(expr.subject), members)
            case Each():
                body = self.expression(expr.body)
                return self._add("each", expr.every, expr.effect, expr.text, body)
        assert_never(expr)

    def block(self, block: st.Block) -> int:
        return self._add("block", tuple(map(self._placed, block)))

    def _placed(self, statement: st.Statement) -> int:
        """With its line, if it is one that a page marks as having run."""
        node, span = self._statement(statement), statement.span
        match statement:
            case st.If() | st.Require() | st.Fired() | st.Section(kind="step"):
                return node
            case st.Return() if not span.text.startswith(st.RETURN):
                return node
        return self._add("line", str(span), node)

    def _statement(self, statement: st.Statement) -> int:
        match statement:
            case st.Assign(target, value):
                return self._add("assign", target.scope.value, target.name, self.expression(value))
            case st.If(condition, then, otherwise):
                arms = self.block(then), self.block(otherwise)
                return self._add("branch", self.expression(condition), *arms)
            case st.Section(body=body):
                return self.block(body)
            case st.Effect(name, arguments, text=text):
                given = tuple((key, self.expression(value)) for key, value in arguments)
                return self._add("effect", name, text, given)
            case st.Return(reply):
                return self._add("return", reply)
            case st.Require(condition, owner, clause, span):
                return self._add("require", self.expression(condition), owner, clause, str(span))
            case st.Fired(rule, span):
                return self._add("fired", rule, span.file.name, span.line)
        assert_never(statement)
