# Timestamps and PAWS (RFC 7323).

# Once timestamps are agreed every segment but a RST has one, and otherwise only a first SYN.
invariant timestamps_are_as_agreed on any cite "RFC 7323 3.2":
    every sent (not OUT.RST and OUT has ACK implies (OUT has TSval) == stamping)

# A timestamp counts from the connection's own offset, in ticks of a millisecond to a second.
invariant timestamps_follow_the_clock on any cite "RFC 7323 5.4" {
    clock < 2**32 implies every sent (OUT has TSval and not OUT.RST implies
        OUT.TSval - timestamp_offset =< clock < 1000 * (OUT.TSval - timestamp_offset + 1))
    convention ticks_each_millisecond:
        every sent (OUT has TSval and not OUT.RST implies OUT.TSval == timestamp_offset + clock)
}

# The echo is TS.Recent, and Last.ACK.sent is the ACK of the last segment that was sent.
invariant timestamps_are_echoed on any cite "RFC 7323 4.3" {
    every sent (OUT has TSval and not OUT.RST implies
        OUT.TSecr == (if OUT has ACK then TS.Recent else 0))
    when old(stamping) and stamping {
        some sent (not OUT.RST) implies some sent (OUT.ACK == Last.ACK.sent)
        nothing sent implies unchanged(Last.ACK.sent)
    }
}

# The peer's SYN gives the first timestamp to echo.
invariant the_syn_starts_paws on SEGMENT in LISTEN, SYN-SENT cite "RFC 7323 5.2":
    stamping implies TS.Recent == SEG.TSval and ts_recent_at == clock
        and IRS < Last.ACK.sent =< RCV.NXT

def is_a_keep_alive =
    syn_acknowledged and SEG has ACK and SEG.SEQ == RCV.NXT - 1 and SEG.DATA =< 1 and not SEG.FIN

# A segment with an older timestamp than one seen in the last 24 days delivers nothing, and neither
# does one without. The first draws an ACK, and so does a keep-alive (RFC 9293 3.8.4).
invariant old_timestamp_delivers_nothing on SEGMENT in has_peer_syn cite "RFC 7323 5.3" {
    when old(fails_paws) {
        nothing deliver and nothing held and unchanged(state, SND.UNA)
        SEG has TSval and (SEG.SPAN > 0 or may_answer) implies will_acknowledge_at_once
        old(is_a_keep_alive and may_answer) implies will_acknowledge_at_once
        convention drops_the_unstamped_silently:
            not SEG has TSval and old(syn_acknowledged and not is_a_keep_alive)
            implies nothing sent and unchanged(ack_due)
    }
    convention forgets_after_24_days:
        old(state == ESTABLISHED and timestamp_is_older and not ts_recent_is_valid and RCV.WND > 0
            and SEG.SEQ == RCV.NXT and SEG.ACK == SND.UNA and same_security)
        and SEG has ACK and SEG.DATA > 0 and not SEG.SYN and not SEG.RST implies some deliver (true)
}

def timestamp_is_recorded = TS.Recent == SEG.TSval and ts_recent_at == clock

# TS.Recent comes from each segment that begins at or before the last ACK, and from no other: not
# from one out of order, outside the window or older, nor from a RST.
invariant ts_recent_is_from_the_left_edge on SEGMENT in has_peer_syn cite "RFC 7323 4.3" {
    when stamping {
        old(must_be_heeded and SEG.SEQ =< Last.ACK.sent) implies timestamp_is_recorded
        when not unchanged(TS.Recent, ts_recent_at) {
            SEG has TSval and timestamp_is_recorded and not SEG.RST
            old(SEG.SEQ =< Last.ACK.sent and not (timestamp_is_older and ts_recent_is_valid))
            old(passes_the_table or at_the_window_edge)
            convention records_only_what_it_believes:
                old(syn_acknowledged implies not must_be_ignored)
        }
    }
}

# A held segment's timestamp was looked at when it arrived, and is not again.
invariant only_arrivals_set_ts_recent
    on REASSEMBLE, OUTPUT, SEND, RECEIVE, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT,
       DELAYED-ACK-TIMEOUT, LOSS-PROBE-TIMEOUT, KEEP-ALIVE-TIMEOUT
    cite "RFC 7323 5.3":
    stamping implies unchanged(TS.Recent, ts_recent_at)
