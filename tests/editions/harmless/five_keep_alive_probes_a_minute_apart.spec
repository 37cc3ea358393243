# Five keep-alive probes, a minute apart. RFC 9293 3.8.4 fixes neither the number nor the spacing;
# it only forbids giving up for one unanswered probe.

include "tcp9293"

amend const KEEP_ALIVE_PROBES = 5
amend const KEEP_ALIVE_INTERVAL = 60_000
