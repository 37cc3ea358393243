# An answer restarts the idle wait but does not clear the count of probes. A healthy idle
# connection is aborted after nine answered probes (RFC 9293 3.8.4 is for dead peers only).

include "tcp9293"

amend step break_silence {
    if running KEEP-ALIVE { stop KEEP-ALIVE }
    if SEG.DATA > 0 { unanswered <- 0 }
}
