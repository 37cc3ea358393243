# TCP as RFC 793 (September 1981) describes it, with its known errors corrected.
# Section 3.9 of the RFC reads beside calls, segments and timeouts, step for step.
protocol "TCP, as in RFC 793"

include "spec/rfc793/tcb.spec"
include "spec/rfc793/interface.spec"
include "spec/rfc793/calls.spec"
include "spec/rfc793/segments.spec"
include "spec/rfc793/output.spec"
include "spec/rfc793/timeouts.spec"

include "spec/rfc793/transitions.spec"
include "spec/rfc793/properties.spec"
include "spec/rfc793/duties.spec"
include "spec/rfc793/lemmas.spec"
include "spec/rfc793/pair.spec"
include "spec/rfc793/figures.spec"
include "spec/rfc793/scenarios.spec"
include "spec/rfc793/searches.spec"
include "spec/rfc793/layout.spec"
