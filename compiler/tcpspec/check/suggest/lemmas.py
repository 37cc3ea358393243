"""What `--suggest` prints."""

from collections.abc import Collection, Iterator
from itertools import count

from tcpspec.check.proofs.induction import Proof
from tcpspec.check.proofs.obligations import Claim
from tcpspec.check.suggest.candidates import Candidate
from tcpspec.check.suggest.learner import Goal, Learner
from tcpspec.check.suggest.samples import ENDPOINT, FLIGHT, PAIR, gather
from tcpspec.check.workers import Workers
from tcpspec.model.spec import Spec

_HEADINGS = {ENDPOINT: "lemma {}", PAIR: "pair lemma {}", FLIGHT: "pair lemma {} in flight"}


def suggest_lemmas(
    workers: Workers, proof: Proof, claims: Collection[Claim], seconds: float
) -> tuple[str, ...]:
    """Declarations with which these clauses, all among the proof's causes, are proved; or none."""
    bench = workers.bench
    goals = [Goal(r.obligation, claim) for claim in claims for r in proof.broken[claim]]
    dropped = frozenset([*proof.causes, *proof.undecided]).difference(claims)
    learner = Learner(bench, gather(workers), goals, dropped, seconds)
    return tuple(_declarations(bench.spec, learner.lemmas() or []))


def _declarations(spec: Spec, lemmas: list[Candidate]) -> Iterator[str]:
    taken = {*spec.properties, *spec.liveness}
    names = (name for number in count(1) if (name := f"suggested_{number}") not in taken)
    for lemma in lemmas:
        yield f"{_HEADINGS[lemma.kind].format(next(names))}: {lemma.text}"
