# Explicit congestion notification: a router marks a packet instead of dropping it.

amendment explicit_congestion_notification cite "RFC 3168 6.1" {
    input offer_ecn: bool example false changed by nothing

    segment {
        flags ECE, CWR
        CE: bool                        # From the IP header: congestion experienced.
        local ECT: bool                 # Mark the packet as ECN-capable.
    }

    wire {
        reserved { CWR: 1  ECE: 1 }
        elsewhere: CE
    }

    fields tcb {
        ecn: bool = false               # Both SYNs asked for it.
        echoing: bool = false           # A mark was seen, and no CWR since.
        cwr_due: bool = false
        reduced_for: 0..MAX_BUFFER + 3 = 0  # From SND.UNA to just past the last reduction.
    }

    amend proc accept_syn cite "RFC 3168 6.1.1" {
        inherited
        ecn <- offer_ecn and SEG.ECE and (if SEG has ACK then not SEG.CWR else SEG.CWR)
    }

    proc note_reduction {
        cwr_due <- true
        reduced_for <- SND.NXT - SND.UNA + 1
    }

    amend proc begin_recovery {
        inherited
        if ecn { note_reduction }
    }

    # A loss among the text that was in flight at a reduction brings no second one.
    amend proc slow_down cite "RFC 3168 6.1.2" {
        if reduced_for =< 1 {
            inherited
            if ecn { note_reduction }
        }
    }

    amend proc advance_una {
        if reduced_for > 0 { reduced_for <- max(reduced_for - (SEG.ACK - SND.UNA), 0) }
        inherited
    }

    on SEGMENT {
        # At most one reduction for each window of data.
        step check_ecn after check_ack in synchronized cite "RFC 3168 6.1.2" {
            if ecn {
                if SEG.CWR { echoing <- false }
                if SEG.CE and SEG.DATA > 0 {
                    echoing <- true
                    ack_due <- true
                }
                if SEG.ECE and reduced_for == 0 { slow_down }
            }
        }
    }

    on send {
        # Only new text is ECN-capable: no retransmission, bare ACK or window probe.
        step mark_ecn cite "RFC 3168 6.1" {
            if OUT.SYN {
                OUT.ECE <- if OUT has ACK then ecn else offer_ecn
                OUT.CWR <- offer_ecn and not OUT has ACK
            } else if not OUT.RST and ecn {
                OUT.ECE <- echoing
                if OUT.DATA > 0 and OUT.SEQ == SND.NXT and usable_window > 0 {
                    OUT.ECT <- true
                    OUT.CWR <- cwr_due
                    cwr_due <- false
                }
            }
        }
    }
}
