# Needless recoveries (RFC 3522, RFC 3708, RFC 4015 and RFC 9438 4.9).

def echoes_congestion = ecn and SEG.ECE

# The first ACK of something new since the first retransmission echoes an earlier timestamp.
def echoes_the_original =
    Eifel.stage == awaiting_echo and SND.UNA < SEG.ACK =< SND.NXT
    and SEG has TSval and SEG.TSecr < Eifel.TS

# A reduction is undone only on evidence: an echo that is not that of a flight whose ACKs were all
# lost, or D-SACK blocks for all that was resent. It never is by an ACK with ECE.
invariant only_evidence_undoes_a_reduction on SEGMENT cite "RFC 3522 3.2" {
    when is_undone {
        old(not must_be_ignored or not syn_acknowledged) and not old(echoes_congestion)
        old(echoes_the_original and not (SEG has DSACK and SEG.BLOCKS > 0) and SEG.ACK != SND.NXT)
            or some restore_congestion_window (SEG.BLOCKS > 0 and repairs_were_needless)
    }
    old(state in sending and must_be_heeded and echoes_congestion) implies some confirm_congestion (true)
    some confirm_congestion (true) implies old(echoes_congestion)
}

fields runtime_view {
    ghost Host.all_came_twice: bool = false     # What the runtime says once it has the blocks.
}

on SEGMENT {
    step note_the_evidence after undo_on_dsack in sending cite "RFC 3708 3" {
        Host.all_came_twice <- repairs_were_needless
    }
}

# With that evidence it is.
invariant needless_recoveries_are_undone on SEGMENT in sending cite "RFC 9438 4.9" {
    when old(must_be_heeded and not echoes_congestion) {
        old(echoes_the_original and SEG.BLOCKS == 0 and SEG.ACK != SND.NXT) implies is_undone
        old(sacking) and SEG.BLOCKS > 0 and Host.all_came_twice implies is_undone
    }
}

# The state is saved once for each recovery, at its start, and the timestamp is that of its first
# retransmission. Only the first ACK of something new is judged by it.
invariant the_first_retransmission_is_remembered on SEGMENT, OUTPUT, RETRANSMISSION-TIMEOUT
    in sending cite "RFC 3522 3.2"
{
    some remember_congestion_window (true) implies recovery_begins
    convention is_ready_to_undo: recovery_begins implies some remember_congestion_window (true)
    when stays_synchronized {
        some remember_congestion_window (true) and stamping and some sent (OUT.DATA > 0)
            implies Eifel.stage == awaiting_echo and some sent (OUT.TSval == Eifel.TS)
        newly_acknowledged > 0 implies Eifel.stage == no_doubt
        nothing remember_congestion_window and newly_acknowledged == 0
            and old(Eifel.stage) != before_resending implies unchanged(Eifel.stage, Eifel.TS)
    }
}

# Nothing but an arriving segment brings evidence.
invariant only_acks_undo
    on OUTPUT, SEND, RECEIVE, RETRANSMISSION-TIMEOUT, LOSS-PROBE-TIMEOUT, REORDERING-TIMEOUT,
       ICMP-ERROR
    cite "RFC 9438 4.9":
    not is_undone
