# A RST that has a timestamp is put to the PAWS test (RFC 7323 5.2: MUST NOT). The reset of a
# rebooted peer, with TSval 0 or a new clock, is dropped and the connection stays half open.

include "tcp9293"

amend step check_timestamp {
    if stamping and not SEG.SYN {
        if not SEG has TSval {
            if not SEG.RST { return }
        } else if SEG.TSval < TS.Recent and clock - ts_recent_at < STALE_TIMESTAMP {
            if not SEG.RST { ack_due <- true }
            return
        }
    }
}
