# What tcp9293 promises beyond tcp793, and the promises that a later RFC has changed.

transitions cite "RFC 9293 3.3.2" {
    SYN-SENT, SYN-RECEIVED -> CLOSED on ICMP-ERROR when complaint == hard_error
    SYN-RECEIVED           -> LISTEN on ICMP-ERROR when complaint == hard_error and opened_passively
    may_idle               -> CLOSED on KEEP-ALIVE-TIMEOUT
}

# A RST is never answered with a RST. Only one that lies in the window, but not at RCV.NXT, draws an
# ACK: the challenge of RFC 5961.
amend invariant reset_is_never_answered on SEGMENT cite "RFC 5961 3.2" {
    SEG.RST implies nothing sent
    SEG.RST and ack_due and not old(ack_due) implies SEG.SEQ != RCV.NXT and in_window(SEG.SEQ)
}

# A segment with no part in the window delivers nothing. It changes no state either, unless it lies
# at the window's very edge, or is a new SYN that ends TIME-WAIT.
amend invariant unacceptable_segment_changes_nothing on SEGMENT in has_peer_syn
    cite "RFC 9293 3.6.1"
{
    when not (old(state) == TIME-WAIT and old(reopens)) {
        inherited
    }
}

# TIME-WAIT outlasts the peer's last FIN by 2 MSL, and that FIN is acknowledged each time. PAWS
# comes first, so this is promised of a FIN with a current timestamp.
amend invariant time_wait_outlasts_the_last_fin on SEGMENT in TIME-WAIT cite "RFC 7323 5.3" {
    when not stamping or SEG has TSval and not SEG.TSval < TS.Recent {
        inherited
    }
}

# Only a RST at exactly RCV.NXT ends a synchronized connection; no SYN does, before TIME-WAIT.
invariant only_an_exact_reset_ends_a_connection on SEGMENT in synchronized cite "RFC 5961 3.2" {
    SEG.RST and state != old(state) implies SEG.SEQ == old(RCV.NXT)
    SEG.SYN and not SEG.RST and old(security_matches) and old(state) != TIME-WAIT
        implies unchanged(state)
}

# A segment whose ACK is further back than any window was wide delivers nothing.
invariant implausible_ack_delivers_nothing on SEGMENT in synchronized cite "RFC 5961 5.2":
    every deliver (old(syn_acknowledged implies SND.UNA - MAX.SND.WND =< SEG.ACK =< SND.NXT))

# No RST cuts TIME-WAIT short.
invariant time_wait_survives_resets on SEGMENT in TIME-WAIT cite "RFC 1337 3":
    SEG.RST implies state == TIME-WAIT

# A segment with an older timestamp than one seen in the last 24 days delivers nothing.
invariant old_timestamp_delivers_nothing on SEGMENT in synchronized cite "RFC 7323 5.3":
    old(stamping and SEG.TSval < TS.Recent and clock - ts_recent_at < STALE_TIMESTAMP)
    implies nothing deliver and nothing held

# Once timestamps are agreed every segment but a RST has one, and otherwise only a first SYN.
invariant timestamps_are_as_agreed on any cite "RFC 7323 3.2":
    every sent (not OUT.RST and OUT has ACK implies (OUT has TSval) == stamping)

# Options that set a connection up go only on SYNs, and a SYN,ACK offers only what the SYN did.
invariant options_are_negotiated_on_syn on any cite "RFC 9293 3.2" {
    every sent ((OUT has MSS) == OUT.SYN)
    every sent (OUT has WS or OUT.SACK_PERMITTED implies OUT.SYN)
    every sent (OUT.SYN and OUT has ACK implies
        (OUT has WS) == scaling and OUT.SACK_PERMITTED == sacking)
    every sent (OUT.REPORT implies sacking)
}

# Scaled or not, the window in a segment never offers more than there is room for.
invariant advertised_window_is_honest on any cite "RFC 7323 2.3":
    every sent (OUT has ACK and not OUT.RST implies
        OUT.WND << (if OUT.SYN then 0 else RCV.SHIFT) =< window_edge - OUT.ACK)

# An ACK is held back only while a timer of under half a second runs.
invariant acks_are_not_delayed_for_long on idle in synchronized cite "RFC 9293 3.8.6.3":
    owed > 0 implies running DELAYED-ACK and ACK_DELAY < 500

# An ACK is held back for one segment's worth of text at most.
invariant every_second_segment_is_acknowledged on SEGMENT, REASSEMBLE cite "RFC 9293 3.8.6.3":
    some deliver (true) and not ack_due implies owed > 0 and owed =< SND.MSS

# New text stays within the congestion window, but for a probe when nothing is in flight.
invariant congestion_window_is_respected on OUTPUT cite "RFC 5681 3.1":
    fired text implies transmitted - old(transmitted) =< old(congestion_room)

# While text is in flight, Nagle's algorithm lets no small segment out.
invariant nagle_holds_small_segments on OUTPUT cite "RFC 9293 3.7.4":
    fired text and not old(nagle_allows) implies transmitted - old(transmitted) >= SND.MSS

# The window's right edge moves in steps of a segment, or of half the buffer.
invariant window_opens_in_large_steps on RECEIVE in receiving cite "RFC 9293 3.8.6.2.2":
    not unchanged(RCV.WND) implies
        RCV.WND - old(RCV.WND) >= SND.MSS or 2 * (RCV.WND - old(RCV.WND)) >= RCV.BUFF

# A keep-alive goes out only if the user asked, with nothing in flight, and never from TIME-WAIT.
invariant keep_alives_only_when_idle on KEEP-ALIVE-TIMEOUT cite "RFC 9293 3.8.4" {
    every sent (keep_alive > 0 and all_acknowledged and state != TIME-WAIT)
    state == CLOSED and old(state) != CLOSED implies old(unanswered) > 1
}

# Only new text is marked ECN-capable, and only if both ends agreed.
invariant ecn_is_as_agreed on any cite "RFC 3168 6.1":
    every sent (OUT.ECT implies ecn and OUT.DATA > 0 and OUT.POSITION == old(transmitted))

# No ICMP error ends a synchronized connection, and a source quench does nothing at all.
invariant icmp_errors_are_only_advice on ICMP-ERROR cite "RFC 9293 3.9.2.2" {
    old(state) in synchronized or complaint != hard_error implies unchanged(state)
    complaint == source_quench implies nothing sent and nothing signalled and unchanged(SND.MSS)
}

# The extensions start afresh with each incarnation, and their timers run only with a cause.
lemma extensions_are_tidy {
    state in (CLOSED, LISTEN, SYN-SENT) implies not (stamping or scaling or sacking or ecn)
    not scaling implies RCV.SHIFT == 0 and SND.SHIFT == 0
    owed > 0 or running DELAYED-ACK implies syn_acknowledged
    to_recover > 0 implies syn_acknowledged and to_recover =< SND.NXT - SND.UNA
    running LOSS-PROBE implies syn_acknowledged and not all_acknowledged
    running KEEP-ALIVE implies syn_acknowledged
}
