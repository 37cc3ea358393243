# What the proofs leave out: progress, reopening, crashes and old duplicates. Each search tries
# every order of its users' calls, its timeouts and up to `faults` faults of the network.

# An open ends in ESTABLISHED or in an error.
liveness an_open_completes cite "RFC 793 3.4":
    A.state in (SYN-SENT, SYN-RECEIVED) leads to A.state not in (SYN-SENT, SYN-RECEIVED)

# Data that was sent is delivered, also across a closed window, and leaves the send buffer.
liveness sent_data_is_delivered cite "RFC 793 3.7":
    A.state in synchronized and A.unacked + A.unsent > 0
    leads to B.delivered == A.written and A.unacked + A.unsent == 0

# On a network without faults, no data has to wait for a retransmission or a probe.
liveness a_perfect_network_needs_no_timeout without faults, RETRANSMISSION-TIMEOUT, PERSIST-TIMEOUT
    cite "RFC 793 3.7":
    A.state in synchronized and A.unacked + A.unsent > 0 leads to B.delivered == A.written

# After both users have closed, both ends reach CLOSED.
liveness both_ends_close cite "RFC 793 3.5":
    A.state in has_our_fin and B.state in has_our_fin
    leads to A.state == CLOSED and B.state == CLOSED

# Segments alone never keep an exchange going for ever: it takes a timeout or a call.
liveness no_endless_exchange cite "RFC 793 3.9": silence

# Even across reopenings and crashes, text comes only from the incarnation that this end is
# synchronized with, and lands where it was sent.
searched invariant no_text_from_another_incarnation on SEGMENT, REASSEMBLE cite "RFC 793 3.3":
    every deliver (SEG.ORIGIN == A.IRS and SEG.POSITION + skip == old(A.delivered))

# Windows of two octets, and one octet to a segment.
scenario "established with tiny windows" {
    A: receive_buffer = 2    A: link_mss = 1
    B: receive_buffer = 2    B: link_mss = 1
    A: OPEN active           B: OPEN passive
    SYN-SENT    --> <SEQ=100><WND=2><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><WND=2><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><WND=2><CTL=ACK>     --> ESTABLISHED
}

search "both ends fill the window" after "established with tiny windows" {
    A will SEND length=3    A keeps RECEIVE
    B will SEND length=3    B keeps RECEIVE
    faults 1
}

search "a transfer across a closed window" after "established with tiny windows" {
    A will SEND length=3    B keeps RECEIVE
    faults 2
}

search "a close behind a closed window" after "established with tiny windows" {
    A will SEND length=3, CLOSE
    B will CLOSE    B keeps RECEIVE
    faults 1
}

search "both ends probe a closed window" after "established with tiny windows" {
    A may SEND length=3
    B may SEND length=3
    faults 1
}

search "the second to close still has text" after "established with tiny windows" {
    A will CLOSE    A keeps RECEIVE
    B will SEND length=3, CLOSE
    faults 0
}

search "both ends close" after "established at 100 and 300" {
    A will CLOSE, RECEIVE
    B will CLOSE    B will SEND
    faults 1
}

search "a whole connection" {
    A will OPEN active, SEND push, CLOSE    A keeps RECEIVE
    B will OPEN passive, CLOSE              B keeps RECEIVE
    faults 2
}

search "simultaneous open and close" {
    A will OPEN active, CLOSE
    B will OPEN active, CLOSE
    faults 2
}

search "an old duplicate SYN" {
    A will OPEN active, SEND    A keeps RECEIVE
    B will OPEN passive         B keeps RECEIVE
    stray <SEQ=90><CTL=SYN> to B
    faults 1
}

search "a SYN that brings text and a FIN" {
    A will OPEN active    A keeps RECEIVE
    stray <SEQ=300><ACK=101><DATA=1><CTL=SYN,FIN,ACK><ORIGIN=300> to A
    faults 1
}

search "a FIN that overtakes the handshake" {
    A will OPEN active, CLOSE
    B will OPEN passive, SEND, CLOSE    A keeps RECEIVE
    faults 1
}

search "a crash and a new connection" after "established at 100 and 300" {
    A may SEND, crash, OPEN active, SEND
    B may SEND, OPEN passive
    faults 1
}

search "a close and a new connection" after "established at 100 and 300" {
    A may SEND, CLOSE, OPEN active, SEND
    B may CLOSE, OPEN passive
    faults 1
}

search "aborts and user timeouts" {
    A may OPEN passive, SEND, CLOSE    A may ABORT    A may USER-TIMEOUT
    B may OPEN passive, OPEN active, SEND, CLOSE
    faults 0
}
