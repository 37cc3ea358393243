# Probes of an idle connection, if the user asks for them.

amendment keep_alives cite "RFC 9293 3.8.4" {
    const KEEP_ALIVE_PROBES = 9
    const KEEP_ALIVE_INTERVAL = 75_000

    group may_idle = ESTABLISHED, CLOSE-WAIT, FIN-WAIT-2

    # How long the connection may be idle before it is probed; 0, the default, for never.
    input keep_alive: 0..2**40 example 0 changed by nothing

    fields tcb {
        unanswered: 0..KEEP_ALIVE_PROBES = 0
        idle_time: 0..2**40 = 0         # The value of keep_alive when the wait began.
        timer KEEP-ALIVE as last_resort
    }

    output await_silence in may_idle
        when keep_alive > 0 and all_acknowledged
            and (not running KEEP-ALIVE or idle_time != keep_alive)
        cite "RFC 9293 3.8.4"
    {
        idle_time <- keep_alive
        start KEEP-ALIVE for keep_alive
    }

    on SEGMENT {
        step break_silence before check_ack in synchronized cite "RFC 9293 3.8.4" {
            if running KEEP-ALIVE or unanswered > 0 {
                stop KEEP-ALIVE
                unanswered <- 0
            }
        }
    }

    on KEEP-ALIVE-TIMEOUT {
        # A segment just in front of the window draws an ACK.
        step probe_idle_peer cite "RFC 9293 3.8.4" {
            if state not in may_idle or keep_alive == 0 or not all_acknowledged { return }
            if unanswered == KEEP_ALIVE_PROBES {
                signal "error: connection aborted due to user timeout"
                abort_connection
                return
            }
            unanswered <- unanswered + 1
            send <SEQ=SND.NXT - 1><ACK=RCV.NXT><CTL=ACK>
            start KEEP-ALIVE for min(keep_alive, KEEP_ALIVE_INTERVAL)
        }
    }
}
