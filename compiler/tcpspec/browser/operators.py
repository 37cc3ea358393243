"""Each operator of `model.operators` in JavaScript. Every value is a BigInt; a bool is 0n or 1n."""

SHORT_CIRCUIT = frozenset({"and", "or", "implies", "if"})
"""These are in interpreter.js, as they leave operands unread."""

OPERATORS = {
    "not": "(a) => (a ? 0n : 1n)",
    "+": "(a, b) => a + b",
    "-": "(a, b) => a - b",
    "*": "(a, b) => a * b",
    "/": "(a, b) => (a - modulo(a, b)) / b",
    "%": "(a, b) => modulo(a, b)",
    "<<": "(a, b) => a << b",
    ">>": "(a, b) => a >> b",
    "min": "(...all) => all.reduce((a, b) => (b < a ? b : a))",
    "max": "(...all) => all.reduce((a, b) => (b > a ? b : a))",
    "one_if": "(a) => a",
    "forward": "(seq, length) => BigInt.asUintN(32, seq + length)",
    "back": "(seq, length) => BigInt.asUintN(32, seq - length)",
    "distance": "(end, start) => BigInt.asUintN(32, end - start)",
}
