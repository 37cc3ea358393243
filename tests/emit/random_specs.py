"""Small, well-typed specs at random, with names that are awkward in Python."""

from random import Random

HEAD = """
states S0, S1, S2
type colour = red | green | blue
fields tcb {
    class: 0..9 = 1   host: 0..9 = 0   Big.X: 0..2**33 = 5   big_x: 0 - 4..4   bits: 0..3 = 0
    tcb: seq = 0   MASK: seq   lambda: bool = false   int: bool   hue: colour = green
    ghost past: 0..* = 0   ghost seen: bool = false
    timer T
}
fields spare { fuel: 0..3 = 0   seg: seq = 7   self: bool = true }
fields widths { frame: seq(3) = 6   long: seq(48) = 0 }
segment {
    flags SYN, ACK
    SEQ: seq   ACK: seq with ACK   LEN: 0..9   OPT: optional 1..9   ON: optional bool   NR: seq(3)
    ghost NOTE: 0..*
}
input property: 0..9 example 0
input origin: seq example 0
input rule: bool example true
action unmet(host: 0..9, from_: seq) { past <- past + host }
event CALL(try: 0..9, is_due: bool, at: seq) from user
event PACKET from network
event TURN from held when state in (S1, S2) and SEG.SEQ =< tcb
def span = SEG.LEN + one_if(SEG.SYN)
def edge = SEG.SEQ + span
def twice(n: 0..9) = n * 2 - class
"""
FIELDS = {
    "int": ["class", "host", "Big.X", "big_x"],
    "seq": ["tcb", "MASK", "seg"],
    "bool": ["lambda", "int", "self"],
    "narrow": ["frame"],
    "wide": ["long"],
}
INPUTS = {"int": ["property", "bits"], "seq": ["origin"], "bool": ["rule", "running T"]}
PARAMETERS = {"int": ["try"], "seq": ["at"], "bool": ["is_due"]}
SEGMENT = {
    "int": ["SEG.LEN", "SEG.OPT", "span", "span"],
    "seq": ["SEG.SEQ", "SEG.ACK", "edge", "edge"],
    "narrow": ["SEG.NR"],
    "bool": ["SEG.SYN", "SEG.ON", "(SEG has ACK)", "(SEG has OPT)"],
}
OUTGOING = {"int": ["OUT.LEN", "OUT.OPT"], "seq": ["OUT.SEQ", "OUT.ACK"], "bool": ["OUT.SYN"]}
OUTGOING |= {"narrow": ["OUT.NR"], "wide": ["long"]}
FORMS = {
    "int": (
        *("{int} + {int}", "{int} - {int}", "{int} * 3", "(0 - 2) * {int}", "{int} / 3"),
        *("{int} << 2", "{int} >> bits", "min({int}, {int})", "max({int}, {int})", "{seq} - {seq}"),
        *("one_if({bool})", "if {bool} then {int} else {int}", "twice({int})", "0", "1", "2**31"),
        *("{int} % 3", "{seq} % 5", "{narrow} % 3", "{narrow} - {narrow}", "{wide} - {wide}"),
    ),
    "seq": (
        *("{seq} + {int}", "{seq} - {int}", "{int} + {seq}", "min({seq}, {seq})"),
        "if {bool} then {seq} else {seq}",
        "if {bool} then {seq} else {int} % 2**32",
    ),
    "narrow": ("{narrow} + {int}", "{narrow} - {int}", "if {bool} then {narrow} else {int} % 8"),
    "wide": ("{int} + {wide}", "{wide} - {int}"),
    "bool": (
        *("{bool} and {bool}", "{bool} or {bool}", "{bool} implies {bool}", "not {bool}"),
        *("{bool} == {bool}", "if {bool} then {bool} else {bool}", "true", "false"),
        *("{int} < {int}", "{int} >= {int}", "{int} != {int}", "{int} =< {int} < {int}"),
        *("{seq} < {seq}", "{seq} == {seq}", "{seq} < {seq} =< {seq}", "{seq} >= {seq}"),
        *("{narrow} < {narrow}", "{narrow} =< {narrow} < {narrow}", "{wide} >= {wide}"),
        *("state == S1", "state != S0", "state in (S0, S2)", "hue == blue"),
    ),
}
ANYWHERE = (
    *("start T for {int}", "stop T", "delete tcb", "hue <- blue", "unmet({int}, {seq})"),
    *("goto S0", "goto S1", "goto S2", "past <- past + 1", 'signal "a = (b, \'c if"'),
    "if seen and {bool} {{ seen <- false  past <- {int} }}",
)
SENDING = (
    "send <SEQ={seq}><LEN={int}><CTL=SYN if {bool}><NOTE=past>",
    "send <ACK={seq} if {bool}><OPT={int} if {bool}><ON={bool}>",
    *("helper({int}, {seq}, {bool})", "tear_down", "tear_down"),
)


class Writer:
    def __init__(self, random, *scopes, statements=(), targets=FIELDS):
        self.random, self.scopes = random, [FIELDS, INPUTS, *scopes]
        self.statements, self.targets = ANYWHERE + statements, targets
        self.depth = self.lets = 0

    def __getitem__(self, kind):
        """An expression of this kind, for `format_map`."""
        if self.random.random() < 0.4 + 0.2 * self.depth:
            return self.random.choice([name for s in self.scopes for name in s.get(kind, ())])
        self.depth += 1
        text = self.random.choice(FORMS[kind]).format_map(self)
        self.depth -= 1
        return f"({text})"

    def block(self, depth=0, last=()):
        outer = len(self.scopes)
        lines = [self.statement(depth, last) for _ in range(self.random.randint(1, 5 - depth))]
        if depth and last and self.random.random() < 0.25:
            lines.append(self.random.choice(last))
        del self.scopes[outer:]
        return "{\n" + "\n".join(lines) + "\n}"

    def statement(self, depth, last):
        kind, roll = self.random.choice([*FORMS, "int", "seq", "bool"]), self.random.random()
        if roll < 0.3 and depth < 2:
            text = f"if {self['bool']} {self.block(depth + 1, last)}"
            return text + f" else {self.block(depth + 1, last)}" * (roll < 0.15)
        if roll < 0.45:
            self.lets += 1
            text = f"let v{self.lets} = {self[kind]}"
            self.scopes.append({kind: [f"v{self.lets}"] * 4})
            return text
        if roll < 0.7:
            return f"{self.random.choice(self.targets[kind])} <- {self[kind]}"
        return self.random.choice(self.statements).format_map(self)


def random_spec(seed):
    random = Random(seed)

    def block(*scopes, last=(), **options):
        return Writer(random, *scopes, **options).block(last=last)

    def steps(event, scope, last, *more):
        parts = (
            f"step {event.lower()}_{index} {where} "
            + block(scope, last=last, statements=SENDING + more)
            for index, where in enumerate(["in S0, S1", "", "in S1, S2"])
        )
        return f"on {event} {{\n" + "\n".join(parts) + "\n}"

    def output(name, where):
        when = f"fuel > 0 and {Writer(random)['bool']}"
        body = block(statements=SENDING).removeprefix("{")
        return f"output {name} {where} when {when} {{ fuel <- fuel - 1 {body}"

    wipe = block(OUTGOING, targets=OUTGOING).removeprefix("{")
    fill = block(OUTGOING, targets=OUTGOING, statements=("wipe",))
    parts = [
        f"proc helper(try: 0..9, at: seq, is_due: bool) {block(PARAMETERS)}",
        f"proc tear_down {{ delete tcb {block().removeprefix('{')}",
        f"proc wipe {{ delete tcb {wipe}",
        f"on send {{ step fill in S0, S1 {fill} }}",
        steps("CALL", PARAMETERS, ['return "no"']),
        steps("PACKET", SEGMENT, ["return"], "hold"),
        "on TURN { step turn { tcb <- edge } }",
        f"on T-TIMEOUT {{ step late {block(statements=SENDING)} }}",
        output("first", "in S0, S1"),
        output("second", ""),
    ]
    return HEAD + "\n".join(parts) + "\n"
