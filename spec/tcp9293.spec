# Today's TCP: RFC 9293 and the extensions that a host is expected to have, as amendments to tcp793.
include "../tcp793.spec"

protocol "TCP, as in RFC 9293"

include "rfc9293/core.spec"
include "rfc9293/blind_attacks.spec"
include "rfc9293/time_wait.spec"
include "rfc9293/window_scale.spec"
include "rfc9293/timestamps.spec"
include "rfc9293/selective_ack.spec"
include "rfc9293/delayed_ack.spec"
include "rfc9293/congestion.spec"
include "rfc9293/loss_probe.spec"
include "rfc9293/small_segments.spec"
include "rfc9293/ecn.spec"
include "rfc9293/keep_alive.spec"
include "rfc9293/icmp.spec"

include "rfc9293/properties.spec"
include "rfc9293/duties.spec"
include "rfc9293/scenarios.spec"

layout {
    fold "ICMP errors": ICMP-ERROR
    fold "keep-alives that fail": KEEP-ALIVE-TIMEOUT
}
