# When text is acknowledged (RFC 9293 3.8.6.3 and RFC 5681 4.2).

# An ACK is held back only while its timer runs.
invariant acks_are_not_delayed_for_long on idle in synchronized cite "RFC 9293 3.8.6.3":
    owed > 0 implies running DELAYED-ACK

# It runs only then.
convention invariant the_ack_timer_has_a_cause cite "RFC 9293 3.8.6.3":
    running DELAYED-ACK implies owed > 0

# The timer runs for under half a second from the first text that it waits for, and what is owed
# stays owed until an ACK goes.
invariant the_ack_delay_is_short on any cite "RFC 9293 3.8.6.3" {
    every started DELAYED-ACK (milliseconds < 500)
    convention waits_40_milliseconds:
        every started DELAYED-ACK (milliseconds == (if saw_bulk_loss and owed >= 500 then 2 else 40))
    when state in synchronized and every sent (not OUT has ACK) and not ack_due {
        owed >= old(owed)
        old(running DELAYED-ACK and owed > 0) implies
            running DELAYED-ACK and not started DELAYED-ACK
    }
}

# When it expires, the ACK goes.
invariant a_delayed_ack_is_sent on DELAYED-ACK-TIMEOUT cite "RFC 9293 3.8.6.3":
    old(owed) > 0 implies will_acknowledge_at_once

def text_awaiting_an_ack =
    delivered - old(delivered) + (if some sent (OUT has ACK) then 0 else old(owed))

# An ACK is held back for less than two segments' worth of text.
invariant every_second_segment_is_acknowledged on SEGMENT, REASSEMBLE cite "RFC 9293 3.8.6.3" {
    when some deliver (true) and not will_acknowledge_at_once {
        text_awaiting_an_ack =< owed < 2 * SND.MSS
        convention waits_for_one_segment_at_most: owed =< SND.MSS
    }
}

# Text out of order draws a duplicate ACK of its own, since the peer counts them. Text that fills a
# gap, and text of which nothing is taken, is acknowledged at once.
invariant disorder_is_acknowledged_at_once on SEGMENT in receiving cite "RFC 5681 4.2" {
    when old(must_be_heeded) and SEG.DATA > 0 {
        some held (true) implies some sent (OUT.LEN == 0 and OUT.ACK == RCV.NXT)
        holding or nothing deliver implies will_acknowledge_at_once
        convention answers_trimmed_text_at_once:
            delivered - old(delivered) < SEG.DATA implies will_acknowledge_at_once
    }
}

# A small segment in order waits for its ACK, and an ACK that goes settles what was owed.
convention invariant acks_are_delayed on SEGMENT in ESTABLISHED cite "RFC 9293 3.8.6.3" {
    when old(must_be_heeded and SEG.SEQ == RCV.NXT and 0 < SEG.DATA =< RCV.WND and not ack_due) {
        old(owed + SEG.DATA =< SND.MSS) and not (holding or SEG.FIN or SEG.CE) implies not ack_due
    }
    some sent (OUT has ACK) and nothing deliver and state == ESTABLISHED
        implies owed == 0 and (old(owed) == 0 or not running DELAYED-ACK)
}

# A large segment that comes beyond a gap is remembered, and shortens the delay from then on.
convention invariant a_gap_in_bulk_is_noticed on SEGMENT in receiving cite "RFC 5681 4.2":
    stays_open implies saw_bulk_loss == (old(saw_bulk_loss) or some held (true) and SEG.DATA >= 500)
