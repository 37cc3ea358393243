# Today's TCP: RFC 9293 and the extensions that a host is expected to have, as amendments to tcp793.
include "../tcp793.spec"

protocol "TCP, as in RFC 9293"

include "rfc9293/rules/core.spec"
include "rfc9293/rules/blind_attacks.spec"
include "rfc9293/rules/time_wait.spec"
include "rfc9293/rules/window_scale.spec"
include "rfc9293/rules/timestamps.spec"
include "rfc9293/rules/selective_ack.spec"
include "rfc9293/rules/delayed_ack.spec"
include "rfc9293/rules/congestion.spec"
include "rfc9293/rules/loss_probe.spec"
include "rfc9293/rules/small_segments.spec"
include "rfc9293/rules/ecn.spec"
include "rfc9293/rules/keep_alive.spec"
include "rfc9293/rules/icmp.spec"
include "rfc9293/rules/unread_text.spec"
include "rfc9293/rules/port_reuse.spec"

include "rfc9293/promises/terms.spec"
include "rfc9293/promises/core.spec"
include "rfc9293/promises/blind_attacks.spec"
include "rfc9293/promises/time_wait.spec"
include "rfc9293/promises/options.spec"
include "rfc9293/promises/timestamps.spec"
include "rfc9293/promises/selective_ack.spec"
include "rfc9293/promises/delayed_ack.spec"
include "rfc9293/promises/congestion.spec"
include "rfc9293/promises/loss_probe.spec"
include "rfc9293/promises/small_segments.spec"
include "rfc9293/promises/ecn.spec"
include "rfc9293/promises/keep_alive.spec"
include "rfc9293/promises/icmp.spec"

include "rfc9293/runs/scenarios.spec"
include "rfc9293/runs/searches.spec"

layout {
    fold "ICMP errors": ICMP-ERROR
    fold "keep-alives that fail": KEEP-ALIVE-TIMEOUT
}
