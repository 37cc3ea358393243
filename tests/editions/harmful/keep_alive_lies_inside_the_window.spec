# The keep-alive has SEQ=SND.NXT, so it is an ordinary ACK and draws no answer (RFC 1122 4.2.3.6
# puts it outside the window). An idle connection to a healthy peer is aborted.
# Modelled on picoTCP issue 93.

include "tcp9293"

amend step probe_idle_peer {
    if state not in may_idle or keep_alive == 0 or not all_acknowledged { return }
    if unanswered == KEEP_ALIVE_PROBES {
        signal "error: connection aborted due to user timeout"
        abort_connection
        return
    }
    unanswered <- unanswered + 1
    send_ack
    start KEEP-ALIVE for min(keep_alive, KEEP_ALIVE_INTERVAL)
}
