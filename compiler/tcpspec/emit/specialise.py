"""A handler for one state: constants folded, ghosts and dead code gone."""

import enum
from dataclasses import dataclass, replace

from tcpspec.emit.folding import Facts
from tcpspec.emit.locals import with_locals
from tcpspec.emit.sharing import SENDING, assigned, is_shared
from tcpspec.model import statements as st
from tcpspec.model.expr import FALSE, TRUE, Const, Scope, Var, negate, variables


class Build(enum.Enum):
    RUNNING = enum.auto()
    TRACED = enum.auto()
    """Also tells the host of each rule that fires."""
    CHECKED = enum.auto()
    """Also keeps ghosts and built-in checks, and fires one output rule for each call."""


def specialise(block: st.Block, facts: Facts, build: Build) -> st.Block:
    folded, _ = _Forward(build).block(block, facts)
    lean = _without_dead_locals(folded, set())
    return lean if build is Build.CHECKED else with_locals(lean)


@dataclass
class _Forward:
    build: Build

    def block(self, block: st.Block, facts: Facts) -> tuple[st.Block, Facts | None]:
        """The simpler block, and what is known after it: None if it always returns."""
        kept: list[st.Statement] = []
        for statement in block:
            statements, after = self._statement(statement, facts)
            kept += statements
            if after is None:
                return tuple(kept), None
            facts = after
        return tuple(kept), facts

    def _statement(self, statement: st.Statement, facts: Facts) -> tuple[st.Block, Facts | None]:
        checked = self.build is Build.CHECKED
        match statement:
            case st.Assign(target, value) if checked or not target.ghost:
                value = facts.fold(value)
                if isinstance(value, Const) and facts.fold(target) == value:
                    return (), facts
                return (replace(statement, value=value),), facts.after_assigning(target, value)
            case st.If():
                return self._if(statement, facts)
            case st.Section(kind=kind) if kind == SENDING:
                body, _ = self.block(statement.body, facts.forgotten())
                for target in assigned(body):
                    facts = facts.after_assigning(target, target)
                return (replace(statement, body=body),), facts
            case st.Section() if is_shared(statement):
                # One version serves all callers, so it must not lean on what this one knows.
                body, after = self.block(statement.body, facts.forgotten())
                return (replace(statement, body=body),), after
            case st.Section():
                body, after = self.block(statement.body, facts)
                return (replace(statement, body=body),), after
            case st.Effect(arguments=arguments):
                real = (
                    a for a in arguments if checked or not (isinstance(a[1], Var) and a[1].ghost)
                )
                folded = tuple((name, facts.fold(value)) for name, value in real)
                return (replace(statement, arguments=folded),), facts
            case st.Return():
                return (statement,), None
            case st.Require(condition) if checked and (condition := facts.fold(condition)) != TRUE:
                return (replace(statement, condition=condition),), facts
            case st.Fired() if self.build is not Build.RUNNING:
                return (statement,), facts
        return (), facts

    def _if(self, statement: st.If, facts: Facts) -> tuple[st.Block, Facts | None]:
        condition = facts.fold(statement.condition)
        if condition in (TRUE, FALSE):
            return self.block(statement.then if condition == TRUE else statement.otherwise, facts)
        then, after_then = self.block(statement.then, facts.assuming(condition, True))
        otherwise, after_else = self.block(statement.otherwise, facts.assuming(condition, False))
        after = (
            after_then.meet(after_else) if after_then and after_else else after_then or after_else
        )
        return (replace(statement, condition=condition, then=then, otherwise=otherwise),), after


def _without_dead_locals(block: st.Block, live: set[Var]) -> st.Block:
    """Goes backwards. `live` holds what is read later, and gains what the block reads."""
    kept: list[st.Statement] = []
    for statement in reversed(block):
        match statement:
            case st.Assign(target) if target.scope is Scope.LOCAL:
                if target not in live:
                    continue
                live.discard(target)
            case st.Section(body=body):
                statement = replace(statement, body=_without_dead_locals(body, live))
                if not statement.body:
                    continue
            case st.If(condition, then, otherwise):
                live_otherwise = set(live)
                then = _without_dead_locals(then, live)
                otherwise = _without_dead_locals(otherwise, live_otherwise)
                live |= live_otherwise
                if not then:
                    condition, then, otherwise = negate(condition), otherwise, ()
                if not then:
                    continue
                statement = replace(statement, condition=condition, then=then, otherwise=otherwise)
        live.update(variable for value in st.operands(statement) for variable in variables(value))
        kept.append(statement)
    return tuple(reversed(kept))
