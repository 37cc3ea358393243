"""Writes docs/defects.md from real checks: `python -m tests.docs.defects`."""

import textwrap
from dataclasses import replace
from functools import cache

from tcpspec.files import write_whole
from tcpspec.model.ladder import ladder_of
from tcpspec.render.ladder_text import ladder_text
from tests.support.specs import ROOT, bundled, result, run_check

PAGE = ROOT / "docs/defects.md"
EDITION = "tcp793-as-published"

# For each defect: the property that says most plainly what goes wrong, and a search that shows it.
# The whole check finds the same, but takes longer.
REFUTED_BY = {
    "close_wait_enters_closing": (
        "passive_closer_does_not_wait",
        "both ends close",
    ),
    "listen_resets_with_missing_ack": ("resets_are_believable", "an old duplicate SYN"),
    "handshake_sets_no_window": ("no_field_is_read_before_it_is_set", "an old duplicate SYN"),
    "closing_states_skip_security": ("security_is_enforced", "both ends close"),
    "syn_in_window_kills_listener": ("listener_is_never_lost", "an old duplicate SYN"),
    "window_needs_a_new_ack": (
        "a_perfect_network_needs_no_timeout",
        "a transfer across a closed window",
    ),
    "syn_received_accepts_old_ack": ("una_stays_within_what_was_sent", "an old duplicate SYN"),
    "urgent_pointer_off_by_one": ("urgent_pointer_marks_the_end", "an old duplicate SYN"),
    "no_window_probe": ("sent_data_is_delivered", "a transfer across a closed window"),
    "receive_fails_when_closing": (
        "acknowledged_text_can_be_read",
        "both ends close",
    ),
    "closing_starts_no_timer": ("both_ends_close", "both ends close"),
    "repeated_fin_restarts_nothing": (
        "time_wait_outlasts_the_last_fin",
        "both ends close",
    ),
    "time_wait_acknowledges_acks": ("no_endless_exchange", "both ends close"),
    "last_ack_ignores_other_acks": ("sent_data_is_delivered", "the second to close still has text"),
    "bad_ack_goes_on": ("established_means_syn_acknowledged", "an old duplicate SYN"),
    "no_allowance_for_closed_windows": ("no_endless_exchange", "both ends probe a closed window"),
}

INTRODUCTION = f"""\
# The errors in RFC 793

`{EDITION}` restores the 1981 wording of section 3.9, with one amendment for each known
or suspected defect; [its header](../spec/tcp793-as-published.spec) lists the few choices of
`tcp793` that stay. The checker refutes it with the properties that `tcp793` passes. Together the
defects hide one another, as with no send window no data flows at all. To try one alone:

```sh
tcpspec check {EDITION} --amendment no_window_probe --only sent_data_is_delivered
```

Later RFCs corrected defects 1 to 10. Defects 11 to 17 were suspects, model-labelled from a reading
of RFC 793 and RFC 9293. The checker confirms six of them, and `tcp793` corrects those. Three
defects need a remark:

- **6** does not hang a connection while there are probes. It makes each reopened window wait for
  one.
- **12** is mild. The repeated FIN is still acknowledged, and only the promised restart of the timer
  is missing, so the property that refutes it is close to a restatement of the fix.
- **17** is harmless. It becomes an endless exchange only if the reply repeats the SYN, which the
  text does not ask for.

In the ladders, `...` is a delayed segment, `XXX` one that never arrives, and `???` one that the
peer did not send: an old duplicate or a forgery. This page is generated from real checks.
"""


@cache
def refutation(amendment):
    spec, (name, search) = bundled(EDITION, amendment), REFUTED_BY[amendment]
    return result(run_check(replace(spec, searches={search: spec.searches[search]}), [name]), name)


def section(amendment):
    number, _, words = amendment.span.comment.partition(". ")
    lines = [f"## {number}. `{amendment.name}`", "", textwrap.fill(words, 100), ""]
    if amendment.name in REFUTED_BY:
        found = refutation(amendment.name)
        ladder = ladder_of(bundled(EDITION, amendment.name), found.trace)
        verdict = f"`{found.name}` is {found.verdict}: {found.words}"
        lines += [
            textwrap.fill(verdict, 100),
            "",
            "```",
            ladder_text(ladder, rules=False),
            "```",
            "",
        ]
    return "\n".join(lines)


if __name__ == "__main__":
    write_whole(PAGE, "\n".join([INTRODUCTION, *map(section, bundled(EDITION).amendments)]))
