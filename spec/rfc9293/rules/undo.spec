# A recovery or a timeout that was needless is undone.

amendment undo_needless_recoveries cite "RFC 3708 3" {
    # Whether D-SACK blocks have shown that all that was resent since `remember_congestion_window`
    # had arrived before.
    input repairs_were_needless: bool example false

    # A loss is about to be acted on: save the state of the controller (RFC 9438 4.9.2).
    action remember_congestion_window

    # There is congestion for certain: drop what was saved.
    action confirm_congestion

    # Go back to what was saved, if it is still there, and no longer count anything as lost.
    action restore_congestion_window

    proc prepare_to_undo {
        remember_congestion_window
    }

    proc undo_recovery cite "RFC 9438 4.9" {
        restore_congestion_window
        reduced_for <- 0
        if recovering {
            to_recover <- 0
            resending_all <- false
            leave_recovery
        }
    }

    amend proc begin_fast_recovery {
        prepare_to_undo
        inherited
    }

    on RETRANSMISSION-TIMEOUT {
        step doubt_timeout before recover_from_timeout in sending cite "RFC 4015 3.1" {
            if syn_acknowledged and SND.WND > 0 and not recovering { prepare_to_undo }
        }
    }

    def bears_congestion_echo = ecn and SEG.ECE

    on SEGMENT {
        step undo_on_dsack after take_sack in sending cite "RFC 3708 3" {
            if bears_congestion_echo {
                confirm_congestion
            } else if SEG.BLOCKS > 0 and sacking and repairs_were_needless {
                undo_recovery
            }
        }
    }
}

# The first ACK after a retransmission echoes an older timestamp if the original drew it. That is
# known a round trip before any D-SACK, in time to stop the resending of a whole flight.
amendment eifel_detection cite "RFC 3522 3.2" {
    type eifel_stage = no_doubt | before_resending | awaiting_echo

    fields tcb {
        Eifel.stage: eifel_stage = no_doubt
        Eifel.TS: seq = 0               # The timestamp of the first retransmission: RetransmitTS.
    }

    amend proc prepare_to_undo {
        inherited
        if stamping { Eifel.stage <- before_resending }
    }

    on send {
        step note_retransmit_ts after stamp cite "RFC 3522 3.2" {
            if OUT.DATA > 0 and Eifel.stage == before_resending and OUT has TSval {
                Eifel.stage <- awaiting_echo
                Eifel.TS <- OUT.TSval
            }
        }
    }

    # An ACK of everything may mean that the earlier ACKs were lost, and one with blocks that some
    # text was. Those are left to D-SACK.
    on SEGMENT {
        step undo_on_echo before check_ack in sending cite "RFC 3522 3.2" {
            if Eifel.stage != no_doubt and acks_something_new {
                if Eifel.stage == awaiting_echo and SEG has TSval and SEG.TSecr < Eifel.TS
                    and SEG.BLOCKS == 0 and SEG.ACK != SND.NXT and not bears_congestion_echo
                {
                    undo_recovery
                }
                Eifel.stage <- no_doubt
            }
        }
    }
}
