# TCP as RFC 793 (September 1981) describes it, with its known errors corrected.
# Section 3.9 of the RFC reads beside calls, segments and timeouts, step for step.
protocol "TCP, as in RFC 793"

# The rules.
include "spec/rfc793/tcb.spec"
include "spec/rfc793/interface.spec"
include "spec/rfc793/calls.spec"
include "spec/rfc793/segments.spec"
include "spec/rfc793/control.spec"
include "spec/rfc793/acknowledgment.spec"
include "spec/rfc793/text.spec"
include "spec/rfc793/output.spec"
include "spec/rfc793/timeouts.spec"

# What is proved of them.
include "spec/rfc793/transitions.spec"
include "spec/rfc793/properties.spec"
include "spec/rfc793/duties/calls.spec"
include "spec/rfc793/duties/control.spec"
include "spec/rfc793/duties/transfer.spec"
include "spec/rfc793/duties/output.spec"
include "spec/rfc793/lemmas.spec"
include "spec/rfc793/pair.spec"

# What is run on them, and how they are drawn.
include "spec/rfc793/figures.spec"
include "spec/rfc793/scenarios.spec"
include "spec/rfc793/searches.spec"
include "spec/rfc793/layout.spec"
