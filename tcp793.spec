# TCP as RFC 793 (September 1981) describes it, with its known errors corrected.
# Section 3.9 of the RFC reads beside calls, segments and timeouts, step for step.
protocol "TCP, as in RFC 793"

# The rules.
include "spec/rfc793/rules/tcb.spec"
include "spec/rfc793/rules/wire.spec"
include "spec/rfc793/rules/interface.spec"
include "spec/rfc793/rules/calls.spec"
include "spec/rfc793/rules/segments.spec"
include "spec/rfc793/rules/control.spec"
include "spec/rfc793/rules/acknowledgment.spec"
include "spec/rfc793/rules/text.spec"
include "spec/rfc793/rules/output.spec"
include "spec/rfc793/rules/timeouts.spec"

# What is proved of them.
include "spec/rfc793/promises/terms.spec"
include "spec/rfc793/promises/transitions.spec"
include "spec/rfc793/promises/safety.spec"
include "spec/rfc793/promises/calls.spec"
include "spec/rfc793/promises/control.spec"
include "spec/rfc793/promises/transfer.spec"
include "spec/rfc793/promises/output.spec"
include "spec/rfc793/promises/timers.spec"
include "spec/rfc793/promises/runtime.spec"
include "spec/rfc793/promises/wire.spec"
include "spec/rfc793/promises/lemmas.spec"
include "spec/rfc793/promises/pair.spec"

# What is run on them, and how they are drawn.
include "spec/rfc793/runs/figures.spec"
include "spec/rfc793/runs/scenarios.spec"
include "spec/rfc793/runs/searches.spec"
include "spec/rfc793/layout.spec"
