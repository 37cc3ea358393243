# Explicit congestion notification (RFC 3168 6.1).

# Only new text is marked ECN-capable, and only if both ends agreed: no retransmission, bare ACK or
# probe of a closed window. The same goes for CWR.
invariant ecn_is_as_agreed on any cite "RFC 3168 6.1" {
    every sent (OUT.ECT implies ecn and OUT.IS_NEW_TEXT and SND.WND > 0)
    every sent (OUT.CWR and not OUT.SYN implies ecn and OUT.IS_NEW_TEXT and SND.WND > 0)
    every sent (OUT.ECE and not OUT.SYN implies ecn)
    convention all_new_text_is_capable:
        every sent (ecn and OUT.IS_NEW_TEXT and old(room_at_the_peer) > 0 implies OUT.ECT)
}

# A mark is echoed from the segment that bears it until one with CWR, and at no other time.
invariant marks_are_echoed_until_cwr on SEGMENT in synchronized cite "RFC 3168 6.1.3" {
    when stays_synchronized and ecn {
        old(must_be_heeded) and SEG.CE and SEG.DATA > 0 implies echoing
        old(must_be_heeded) and SEG.CWR and not SEG.CE and SEG.DATA > 0 implies not echoing
        not unchanged(echoing) implies not old(must_be_ignored)
            and (if echoing then SEG.CE else SEG.CWR)
        convention answers_a_mark_at_once:
            old(must_be_heeded) and SEG.CE and SEG.DATA > 0 implies will_acknowledge_at_once
    }
}

# Every ACK in that time has ECE.
invariant each_ack_bears_the_echo on any in synchronized cite "RFC 3168 6.1.3" {
    when stays_synchronized and ecn {
        every sent (OUT.RST or OUT.ECE == echoing or OUT.LEN > 0 and OUT.ECE == old(echoing))
    }
}

# Only the peer's word ends an echo.
invariant sending_does_not_end_the_echo
    on OUTPUT, REASSEMBLE, SEND, RECEIVE, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT,
       DELAYED-ACK-TIMEOUT, LOSS-PROBE-TIMEOUT
    in synchronized cite "RFC 3168 6.1.3":
    old(echoing) implies echoing

def reduction_left = if is_undone then 0 else max(old(reduced_for) - newly_acknowledged, 0)

# An echo reduces the window, unless that was done for the flight that it acknowledges.
invariant an_echo_reduces_the_window on SEGMENT in synchronized cite "RFC 3168 6.1.2":
    stays_synchronized and old(must_be_heeded and orderly and ecn) and SEG.ECE
        and reduction_left == 0
    implies some congestion_experienced (true)

def window_is_reduced =
    some congestion_experienced (true) or some back_off (true) and SND.WND > 0

# The window is reduced once for each flight. After any reduction the next new text has CWR.
invariant each_reduction_is_announced on any in synchronized cite "RFC 3168 6.1.2" {
    when stays_synchronized and ecn {
        some congestion_experienced (true) implies reduction_left =< 1
        window_is_reduced implies cwr_due
        window_is_reduced and not is_undone implies
            sequence_in_flight =< reduced_for =< sequence_in_flight + 1
        not window_is_reduced and not recovery_begins implies reduced_for == reduction_left
        not window_is_reduced and not recovery_begins and cwr_due implies old(cwr_due)
        old(cwr_due) and not cwr_due implies some sent (OUT.CWR)
        every sent (OUT.IS_NEW_TEXT and old(room_at_the_peer) > 0 implies OUT.CWR == old(cwr_due))
        some sent (OUT.CWR) implies not cwr_due
    }
}

# Without ECN, none of this begins.
lemma ecn_is_idle_unless_agreed:
    not (ecn and syn_acknowledged) implies not (echoing or cwr_due) and reduced_for == 0
