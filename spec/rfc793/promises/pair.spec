# What two endpoints promise together, over a network that loses, duplicates and reorders without
# bound. Each property is written of A towards B, and holds the other way round as well.

# Each end opens once: it chooses one ISS. The searches cover reopening.
assume one_incarnation: A.incarnations =< 1

# A segment dies before its sender has sent, or received, 2**30 octets more.
assume segment_lifetime in flight cite "RFC 793 3.3" {
    carries_stream and not SEG.RST implies A.transmitted - SEG.POSITION < 2**30
    not SEG.RST implies A.received - SEG.CONFIRMS < 2**30
}

# Positions in a stream, where the FIN counts as one more octet.
def sent_to = transmitted + one_if(sent_fin)
def confirmed = released + one_if(got_fin_ack)
def received = delivered + one_if(got_fin)

# Each octet is delivered once, in order, at the position at which the sender's runtime read it.
pair invariant stream_integrity on SEGMENT, REASSEMBLE cite "RFC 793 2.6" {
    every deliver (SEG.POSITION + skip == old(A.delivered))
    every deliver (skip + length =< SEG.DATA and length == A.delivered - old(A.delivered))
}

# Nothing is delivered that was not sent.
pair invariant nothing_is_invented cite "RFC 793 2.6":
    A.delivered =< B.transmitted

# An octet that was acknowledged has been received, and so has a FIN.
pair invariant acknowledged_means_received cite "RFC 793 2.6" {
    A.confirmed =< B.received
    A.got_fin_ack implies B.got_fin
}

# Synchronized endpoints agree on both initial sequence numbers.
pair invariant ends_agree_on_isns cite "RFC 793 3.3" {
    A.got_syn implies B.incarnations > 0 and A.IRS == B.ISS
    A.got_syn_ack implies A.got_syn and B.got_syn
}

# The end of the stream is signalled only after all the data.
pair invariant end_of_stream_follows_all_data cite "RFC 793 3.5":
    A.got_fin implies B.sent_fin and A.delivered == B.written

# The two states fit each other.
pair invariant states_are_compatible cite "RFC 793 3.2" {
    A.state in synchronized and A.syn_acknowledged implies B.state != SYN-SENT
    A.state == FIN-WAIT-2 implies B.state in (has_peer_fin, CLOSED, LISTEN)
    A.state in has_peer_fin implies B.state in (has_our_fin, CLOSED, LISTEN)
    A.state == TIME-WAIT implies B.state in (CLOSING, LAST-ACK, TIME-WAIT, CLOSED, LISTEN)
    A.closed_second implies not B.closed_second
}

# The history of an end is empty until it opens, and stays true after its TCB is deleted.
lemma history_outlives_the_tcb {
    incarnations == 0 implies state in (CLOSED, LISTEN) and written == 0
    incarnations == 0 implies not (got_syn or user_closed)
    not got_syn implies not (got_syn_ack or sent_fin)
    not got_syn_ack implies released == 0 and not (got_fin or got_fin_ack)
    nothing_sent_early: not got_syn_ack implies transmitted == 0
    nothing_delivered_early: not got_syn_ack implies delivered == 0
    incarnations > 0 and not got_syn_ack implies SND.NXT == ISS + 1 + sent_to
    got_syn and not got_syn_ack implies RCV.NXT == IRS + 1 + delivered
    got_fin_ack implies sent_fin and released == written
    transmitted - released =< MAX_BUFFER
    closed_second implies got_fin
}

# B's RCV.NXT is as far behind A's SND.NXT as its position in the stream is.
pair lemma sequence_numbers_follow_the_stream {
    B.received =< A.sent_to
    B.got_syn implies A.SND.NXT - B.RCV.NXT == A.sent_to - B.received
}

# A segment's SEQ says truly where its SYN, text and FIN lie.
pair lemma segments_lie_in_the_stream in flight {
    when not SEG.RST {
        A.incarnations > 0
        SEG.SYN implies SEG.SEQ == A.ISS and not SEG.FIN
        a_syn_has_no_text: SEG.SYN implies SEG.DATA == 0
        SEG.DATA > 0 implies SEG.POSITION + SEG.DATA =< A.transmitted
        SEG.FIN implies A.sent_fin and SEG.POSITION + SEG.DATA == A.written
        carries_stream implies A.SND.NXT - first_text_octet == A.sent_to - SEG.POSITION
    }
    SEG.RST implies not SEG.SYN and not carries_stream
}

# A segment's ACK is at or before its sender's RCV.NXT.
pair lemma acks_lie_in_the_stream in flight {
    when SEG has ACK and not SEG.RST {
        A.got_syn and SEG.CONFIRMS =< A.received
        A.RCV.NXT - SEG.ACK == A.received - SEG.CONFIRMS
        a_syn_confirms_nothing: SEG.SYN implies SEG.CONFIRMS == 0
    }
}
