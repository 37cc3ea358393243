# What the runtime takes on trust from the rules. It does as it is told and checks nothing, so each
# offset, length and order that it relies on is proved here.

# What the runtime would make of the calls so far. The actions in interface.spec keep these too.
fields runtime_view {
    ghost Host.awaited: count = 0           # Sequence numbers sent, less those `acknowledged`.
    ghost Host.back_offs_due: -9..9 = 0     # Timeouts, less the calls of `back_off` in time.
    ghost Host.read_beyond_buffer: bool = false
    ghost Host.told_too_early: bool = false
}

# These steps see each segment as it really leaves, after every step of `on send`.
on sent {
    # The runtime reads the text at OFFSET in what the buffer holds at this moment.
    step locate_text {
        if OUT.DATA > 0 {
            OUT.POSITION <- released + OUT.OFFSET
            Host.read_beyond_buffer <- Host.read_beyond_buffer or OUT.POSITION + OUT.DATA > written
        } else if OUT.FIN {
            OUT.POSITION <- written
        }
    }

    step note_the_sender {
        if not OUT.RST {
            OUT.ORIGIN <- ISS
            OUT.CONFIRMS <- delivered + one_if(got_fin)
        }
    }

    step note_what_is_awaited {
        if OUT.LEN > 0 { Host.awaited <- max(Host.awaited, OUT.SEQ - SND.UNA + OUT.LEN) }
    }
}

on RETRANSMISSION-TIMEOUT {
    step note_the_timeout before retransmit cite "RFC 6298 5.5" {
        Host.back_offs_due <- Host.back_offs_due + 1
    }
}

# The runtime never reads beyond what the send buffer holds.
invariant text_is_there_when_it_is_sent cite "RFC 793 3.7":
    not Host.read_beyond_buffer

# The text of each segment is in the send buffer, and the buffer gives up only what was
# acknowledged.
invariant text_comes_from_the_buffer on any cite "RFC 793 3.7" {
    every sent (OUT.DATA > 0 implies OUT.OFFSET + OUT.DATA =< unacked)
    every sent (OUT.DATA =< SND.MSS or OUT.DATA =< burst and not OUT.SYN)
    every release (length =< old(unacked) and length =< newly_acknowledged)
}

# The octets that the runtime puts in a segment are those that its sequence number stands for.
invariant text_is_what_its_number_says on any cite "RFC 793 3.3":
    every sent (OUT.DATA > 0 implies not OUT.RST and
        SND.NXT - (OUT.SEQ + one_if(OUT.SYN)) == transmitted + one_if(sent_fin) - OUT.POSITION)

# SEND queues its data whole and once: each `queue` copies from the start of it.
invariant data_is_queued_once on SEND cite "RFC 793 3.8":
    every queue (length == written - (if old(state) == LISTEN then 0 else old(written)))

# RECEIVE hands over one piece: the user would get only the last.
invariant text_is_handed_over_once on RECEIVE cite "RFC 793 3.8" {
    every take (length == old(unread) - unread)
    some take (true) == succeeds
}

# Only SEND has data to queue.
invariant only_send_queues
    on OPEN, RECEIVE, CLOSE, ABORT, STATUS, SEGMENT, REASSEMBLE, OUTPUT, RETRANSMISSION-TIMEOUT,
       PERSIST-TIMEOUT, USER-TIMEOUT, TIME-WAIT-TIMEOUT
    cite "RFC 793 3.8":
    nothing queue

# Only RECEIVE has anyone to hand text to.
invariant only_receive_takes
    on OPEN, SEND, CLOSE, ABORT, STATUS, SEGMENT, REASSEMBLE, OUTPUT, RETRANSMISSION-TIMEOUT,
       PERSIST-TIMEOUT, USER-TIMEOUT, TIME-WAIT-TIMEOUT
    cite "RFC 793 3.8":
    nothing take

# Without a segment there is no text to deliver and nothing is acknowledged.
invariant only_segments_bring_news
    on OPEN, SEND, RECEIVE, CLOSE, ABORT, STATUS, OUTPUT, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT,
       USER-TIMEOUT, TIME-WAIT-TIMEOUT
    cite "RFC 793 3.9"
{
    nothing deliver and nothing release and nothing acknowledged
    stays_open implies unchanged(SND.UNA, SND.WND)
}

# What is held has text or a FIN, and is presented once: held again, it would come back for ever.
invariant held_segments_are_used_up on REASSEMBLE cite "RFC 793 3.9" {
    nothing held and nothing release and nothing acknowledged
}

# The runtime times round trips and sizes the congestion window by what it has sent and what it
# hears is acknowledged. It hears of an ACK once, when SND.MSS is known and the text is released.
invariant the_runtime_knows_what_is_in_flight cite "RFC 793 3.7" {
    Host.awaited == (if state in has_our_syn then sequence_in_flight else 0)
    not Host.told_too_early
}

# Each retransmission timeout backs off once, before the timer starts again, and nothing else does.
invariant each_timeout_backs_off_once cite "RFC 6298 5.5":
    Host.back_offs_due == 0

# The runtime learns from `flush` that an incarnation or a listener has ended. Unread text survives
# any orderly end.
invariant buffers_end_with_the_incarnation on any cite "RFC 793 3.9" {
    flush_marks_the_end:
        some flush (true) == (deleted or old(state) in has_our_syn and state == LISTEN)
    an_abrupt_end_discards:
        old(state) in has_our_syn and (signalled "connection reset"
            or signalled "error: connection aborted due to user timeout")
        implies unread == 0 and not urgent_mode
    some discard (true) implies old(unread) > 0 and not stays_open
}

# The runtime reads the end of the stream, and the failure of a connection, from the signals.
invariant signals_are_true on any cite "RFC 793 3.8" {
    signalled "connection established" implies got_syn_ack
    signalled "connection closing" implies got_fin
    signalled "ok" implies got_fin_ack
    signalled "connection reset" or signalled "connection refused"
        or signalled "error: connection reset"
        or signalled "error: connection aborted due to user timeout"
        implies state in (CLOSED, LISTEN)
}

# An end with no connection has no address to send to, but that of a segment that it answers.
invariant only_resets_leave_without_a_connection on any in CLOSED, LISTEN cite "RFC 793 3.4":
    state in (CLOSED, LISTEN) implies every sent (OUT.RST)
