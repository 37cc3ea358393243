# What two endpoints promise together, over a network that loses, duplicates and reorders without
# bound, through any number of collisions and abandoned handshakes. Each property is written of A
# towards B, and holds the other way round as well.

# Each user opens once, and its TCB may try any number of ISNs. The searches cover reopening.
assume one_open: A.opens =< 1

# An ISN that was abandoned lies before the one now in use, while any packet that answers it lives.
assume isns_move_forward in flight cite "RFC 675 4.3.1":
    SEG has ACK and SEG.ANSWERS < B.stamp implies SEG.PEER_ISN < B.ISN

# A packet dies before its sender has sent, or received, 2**30 octets more.
assume packet_lifetime in flight cite "RFC 675 4.3.1" {
    has_text or SEG.INT implies A.sent_to - SEG.POSITION < 2**30
    SEG has ACK implies A.received - SEG.CONFIRMS < 2**30
}

# Each octet is delivered at most once, in order, at the position at which it was sent.
pair invariant text_arrives_in_order on REASSEMBLE cite "RFC 675 1":
    every deliver (SEG.POSITION + skip == old(A.received) and A.received =< B.text_to)

# The user is told of the end of a letter exactly where the sender ended one, and has by then been
# given all of that letter and nothing of another.
pair invariant letters_arrive_whole on REASSEMBLE cite "RFC 675 2.3.4" {
    every deliver (old(A.reading_from) == B.letter_from and A.received =< B.buffer_to)
    not nothing deliver implies some take (eol) == (B.buffer_eol and A.received == B.buffer_to)
    some take (eol) implies
        every deliver (old(A.letter_read) + length == B.buffer_to - B.letter_from)
}

# Text is passed over only on an INT, and only if the sender had flushed it.
pair invariant only_flushed_text_is_skipped on PACKET cite "RFC 675 2.3.6":
    A.received != old(A.received) implies
        signalled "OF 11 interrupt to user" and A.received == B.int_to and B.buffered == 0

# A SEND succeeds only when all its text is in the peer's buffers, and a letter only when the peer's
# user has been handed its end.
pair invariant success_means_delivered on PACKET cite "RFC 675 2.3.5" {
    when signalled "SEND: ok" {
        B.received == A.buffer_to and B.ints_seen == A.ints_sent
        A.buffer_eol implies B.reading_from == A.buffer_to
    }
}

# No interrupt is signalled twice or made up, and one that was acknowledged has been signalled.
pair invariant interrupts_arrive_once cite "RFC 675 2.3.6" {
    B.ints_seen == A.ints_sent - one_if(B.received < A.int_to)
    A.confirmed >= A.int_to implies B.ints_seen == A.ints_sent
}

# Nothing is acknowledged that was not received, and nothing received that was not sent.
pair invariant acknowledged_means_received cite "RFC 675 4.4.3":
    A.confirmed =< B.received =< A.sent_to

# Two ends that are both verified have each other's latest ISN, and each one's left edge lies
# within what the other has outstanding. One end alone may be mistaken: see weaknesses.spec.
pair invariant ends_agree_on_sequence_numbers cite "RFC 675 4.3.2" {
    when A.verified and B.verified {
        A.peer_stamp == B.stamp and A.peer_isn == B.ISN
        A.SND.LEFT =< B.RCV.LEFT =< A.SND.NEXT
    }
}

# The end that answers a SYN is never established by an old duplicate.
pair invariant no_connection_from_an_old_syn cite "RFC 675 4.3.2":
    A.verified and A.answering implies B.verified and not B.answering

# A FIN comes only from a peer that sent one.
pair invariant close_is_never_invented cite "RFC 675 4.3.5":
    A.got_fin implies B.sent_fin

# A's attempt follows the attempt of B's whose SYN it took. An answer is never itself answered by
# a new attempt, and the stamps keep two stale answers from verifying each other.
pair lemma attempts_follow_each_other {
    when A.got_syn {
        0 < A.peer_stamp =< B.stamp
        not A.answering implies A.peer_stamp > A.stamp
        when A.peer_stamp == B.stamp {
            A.peer_isn == B.ISN and A.answering != B.answering
            B.answering implies B.peer_stamp == A.stamp
            B.SND.NEXT == A.RCV.LEFT + (B.sent_to - A.received) + one_if(B.sent_fin)
        }
    }
}

# B's idea of where the current letter began is A's.
pair lemma letters_begin_alike {
    B.received < A.text_to implies B.reading_from == A.letter_from
    B.received == A.sent_to implies B.reading_from == A.writing_from
}

# A SYN tells the truth about its attempt. All else comes from an attempt that is the last.
pair lemma packets_name_their_attempt in flight {
    not is_ordinary implies not (SEG.SYN or SEG.INT or SEG.FIN or SEG has ACK)
    when SEG.SYN {
        0 < SEG.STAMP =< A.stamp and not (SEG.INT or SEG.FIN)
        SEG.STAMP == A.stamp implies SEG.SEQ == A.ISN and A.answering == (SEG has ACK)
        when SEG has ACK {
            SEG.ACK == SEG.PEER_ISN + 1 and SEG.ANSWERS < SEG.STAMP and SEG.ANSWERS =< B.stamp
            SEG.STAMP == A.stamp implies SEG.ANSWERS == A.peer_stamp
        }
    }
    when is_ordinary and not SEG.SYN {
        SEG has ACK and (A.verified or A.sent_fin)
        SEG.ANSWERS == A.peer_stamp and SEG.PEER_ISN == A.peer_isn
        SEG.CONFIRMS =< A.received and A.RCV.LEFT == SEG.ACK + (A.received - SEG.CONFIRMS)
        SEG.FIN implies A.sent_fin
    }
}

# A packet's SEQ says truly where its text or INT lies, and its EOL where a letter ends.
pair lemma packets_lie_in_the_stream in flight {
    has_text or SEG.INT implies
        A.SND.NEXT == SEG.SEQ + (A.sent_to - SEG.POSITION) + one_if(A.sent_fin)
    when SEG.INT {
        SEG.DATA == 0 and SEG.POSITION < A.int_to
        SEG.POSITION + 1 == A.int_to or SEG.POSITION < A.confirmed
    }
    when has_text {
        SEG.POSITION + SEG.DATA =< A.text_to
        SEG.POSITION + SEG.DATA > A.buffer_from implies
            SEG.EOL == (A.buffer_eol and SEG.POSITION + SEG.DATA == A.buffer_to)
    }
}
