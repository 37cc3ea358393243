# Timestamps, and protection against wrapped sequence numbers (PAWS).

amendment timestamps cite "RFC 7323 3" {
    const STALE_TIMESTAMP = 24 * 24 * 3600 * 1000

    input offer_timestamps: bool example true changed by nothing

    # Milliseconds on a clock that never goes back.
    input clock: 0..2**60 example 0 changed by nothing

    # A random start for this connection's timestamps (RFC 7323 7.1).
    input timestamp_offset: seq example 0 changed by nothing

    segment {
        TSval: optional seq
        TSecr: seq                      # Goes with TSval.
    }

    wire {
        option 8 "Timestamps" { TSval "TS Value": 32  TSecr "TS Echo Reply": 32 }
        usual: TSval
    }

    fields tcb {
        stamping: bool = false          # Both SYNs had the option.
        TS.Recent: seq = 0              # The timestamp to echo,
        ts_recent_at: 0..2**60 = 0      # and when it was taken.
        Last.ACK.sent: seq = 0
    }

    proc record_timestamp {
        TS.Recent <- SEG.TSval
        ts_recent_at <- clock
    }

    amend proc accept_syn {
        if offer_timestamps and SEG has TSval {
            stamping <- true
            record_timestamp
            Last.ACK.sent <- SEG.SEQ + 1
        }
        inherited
    }

    amend def option_space = inherited + 12 * one_if(stamping)

    on SEGMENT {
        # A SYN from a peer that has restarted goes on, to draw the ACK that tells it so.
        step check_timestamp before check_sequence in has_peer_syn cite "RFC 7323 5.3" {
            if stamping and not SEG.RST and not SEG.SYN {
                if not SEG has TSval { return }
                if SEG.TSval < TS.Recent and clock - ts_recent_at < STALE_TIMESTAMP {
                    ack_due <- true
                    return
                }
            }
        }

        # Some stacks leave the option off their keep-alives. To answer costs nothing.
        step answer_unstamped_keep_alive before check_timestamp in synchronized
            cite "RFC 9293 3.8.4"
        {
            if stamping and not SEG has TSval and SEG.SEQ == RCV.NXT - 1 and SEG.DATA =< 1
                and SEG has ACK and not (SEG.RST or SEG.SYN or SEG.FIN)
            {
                ack_due <- true
                return
            }
        }

        # After the ACK check, so that a blind attacker cannot plant a timestamp.
        step take_timestamp after validate_ack in synchronized cite "RFC 7323 4.3" {
            if stamping and SEG.SEQ =< Last.ACK.sent { record_timestamp }
        }
    }

    on send {
        step stamp cite "RFC 7323 3.2" {
            if not OUT.RST {
                if not OUT has ACK {
                    if offer_timestamps { OUT.TSval <- timestamp_offset + clock }
                } else if stamping {
                    OUT.TSval <- timestamp_offset + clock
                    OUT.TSecr <- TS.Recent
                    Last.ACK.sent <- OUT.ACK
                }
            }
        }
    }
}
