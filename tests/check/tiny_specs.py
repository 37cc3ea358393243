"""Random specs with so few states that all of them can be walked."""

import random


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *choices):
        return self.random.choice(choices)

    def maybe(self, chance, text):
        return text if self.random.random() < chance else ""

    def comparison(self, numbers):
        left = self.pick(*numbers)
        right = self.pick(*(n for n in numbers if n != left), "0", "1", "2")
        return f"{left} {self.pick('==', '!=', '<', '=<', '=<', '>=', '>=')} {right}"

    def condition(self, numbers, truths):
        def atom():
            if truths and self.random.random() < 0.35:
                return f"({self.maybe(0.6, 'not ')}{self.pick(*truths)})"
            return self.comparison(numbers)

        return atom() + self.maybe(0.5, f" {self.pick('or', 'or', 'and', 'implies')} {atom()}")

    def block(self, numbers, depth=0):
        numbers, lines = list(numbers), []
        for index in range(self.random.randint(1, 4 - depth)):
            value = self.pick(*numbers, "0", "1", "min(n + 1, 2)")
            test = self.condition(numbers, ["flag", "state == BUSY"])
            kinds = [f"n <- {value}", f"n <- {value}", f"flag <- {test}", f"act({value})", "bump"]
            kinds += [f"goto {self.pick('IDLE', 'BUSY')}", f"send <N=min({value}, 1)>", "let", "if"]
            line = self.pick(*kinds, self.pick(*kinds, *kinds, "n <- n + 1"))
            if line == "let":
                numbers.append(f"was{depth}{index}")
                line = f"let {numbers[-1]} = level\n{self.pick('bump', f'n <- {value}')}"
                line += self.maybe(0.5, f"\nflag <- {numbers[-1]} != level")
            elif line == "if":
                inner = self.block(numbers, depth + 1) if depth < 2 else ""
                line = f"if {test} {{\n{inner} {self.maybe(0.3, 'return')}\n}}"
            lines.append(line)
        return "\n".join(lines)

    def input(self, name, other):
        contract = self.maybe(0.45, f"where {self.condition([name, name, 'n', other], ['flag'])}")
        causes = self.pick("nothing", "nothing", "bump", "act, send", "n", "any, n")
        example, promise = self.pick(0, 0, 1), self.maybe(0.7, f"changed by {causes}")
        return f"input {name}: 0..{self.pick(1, 2)} {contract} example {example} {promise}"

    def claims(self):
        own = ["flag", "state == BUSY"]
        both = ["A.flag", "B.flag", "A.state == BUSY", "B.state == BUSY"]
        for index in range(3):
            free = self.maybe(0.15, "convention ")
            yield f"{free}invariant state{index}: {self.condition(['n'], own)}"
            about_act = self.condition(["x", "level", "old(level)"], [])
            step = self.pick(
                self.condition(["n", "old(n)", "level"], own), f"every act ({about_act})"
            )
            yield f"invariant step{index} on {self.pick('GO', 'PACKET', 'any')}: {step}"
            yield f"pair invariant pair{index}: {self.condition(['A.n', 'B.n'], both)}"
            yield f"searched invariant searched{index}: {self.condition(['A.n', 'B.n'], both)}"
        yield f"pair invariant flight in flight: {self.condition(['SEG.N', 'A.n', 'B.n'], both)}"
        arriving = self.condition(["SEG.N", "old(A.n)", "B.n"], both)
        yield f"pair invariant arrival on PACKET: {arriving}"
        yield self.maybe(0.4, f"assume calm: {self.condition(['A.n', 'B.n'], both)}")
        yield self.maybe(0.4, f"assume young in flight: {self.condition(['SEG.N', 'A.n'], both)}")
        yield f"liveness ends: {self.pick(*both)} leads to {self.condition(['A.n', 'B.n'], both)}"


def tiny_link(seed):
    """Ends that count up and send their count, so that order matters; and claims about two."""
    writer = Writer(seed)
    both = ["A.flag", "B.flag"]
    count = writer.pick("min(n + 1, 1)", "min(n + 1, 1)", "1", "(n + 1) % 2")
    go = ["send <N=min(n, 1)>", f"n <- {count}", writer.pick("", "", "send <N=0>", "send <N=1>")]
    writer.random.shuffle(go)
    take = writer.pick("flag <- SEG.N == 1", "flag <- flag or SEG.N == 1", "flag <- SEG.N >= n")
    two = ["SEG.N", "EARLIER.N"]
    return "\n".join(
        [
            "states IDLE  fields tcb { n: 0..2 = 0  flag: bool = false }  segment { N: 0..1 }",
            "event GO from user  event PACKET from network",
            f"on GO {{ step go {{ {' '.join(go)} }} }}",
            f"on PACKET {{ step take {{ {take} {writer.maybe(0.2, 'send <N=SEG.N>')} }} }}",
            writer.maybe(0.7, "assume link: segments arrive in order"),
            writer.maybe(
                0.2, f"assume young in flight: {writer.condition(['SEG.N', 'A.n'], both)}"
            ),
            "pair invariant was_counted in flight: SEG.N =< A.n",
            "pair invariant was_heard: B.flag implies A.n > 0",
            "pair invariant rising in flight: EARLIER.N =< SEG.N",
            "pair invariant none_behind in flight: B.flag implies SEG.N == 1",
            "pair invariant no_step_back on PACKET: old(A.flag) implies SEG.N == 1",
            f"pair invariant two in flight: {writer.condition(two, both)}",
            f"pair invariant with_ends in flight: {writer.condition([*two, 'A.n', 'B.n'], both)}",
            'search "all" { A will GO, GO  B will GO  faults 1  allow lost flights }',
        ]
    )


def tiny_spec(seed):
    writer = Writer(seed)
    numbers = ["n", "level", "spare"]
    output = f"output settle when flag {{\n{writer.block(numbers, 2)}\nflag <- false }}"
    return "\n".join(
        [
            "states IDLE, BUSY",
            "fields tcb { n: 0..2 = 0  flag: bool = false }",
            "segment { N: 0..1 }",
            writer.input("level", "spare"),
            writer.input("spare", "level"),
            "action act(x: 0..2)  action bump",
            "event GO from user  event PACKET from network",
            f"on GO {{ step go {{\n{writer.block(numbers)}\n}} }}",
            f"on PACKET {{ step take {{\n{writer.block([*numbers, 'SEG.N'])}\n}} }}",
            writer.maybe(0.25, output),
            *writer.claims(),
            'search "all" { A will GO, GO, GO  B will GO  faults 1 }',
        ]
    )
