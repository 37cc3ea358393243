# The loss probe is forgotten once all is acknowledged, before its verdict is in. A tail loss
# that the probe repaired then brings no congestion response (RFC 8985 7.4.2).

include "tcp9293"

amend proc advance_una {
    inherited
    if all_acknowledged { forget_probe }
}
