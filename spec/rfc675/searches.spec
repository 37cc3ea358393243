# What the proofs leave out: progress, reopening, crashes and old duplicates. Each search tries
# every order of its users' calls, its timeouts and up to `faults` faults of the network.
# A retry after a collision happens only where a plan says so: each takes a new ISN, and two ends
# that both keep retrying never run out of new states (see weaknesses.spec).

def busy = state == ESTABLISHED and has_work

# Once the peer has opened, attempts to synchronize come to an end, provided that one end retries
# after a collision and the other in the end waits. If both always retry, they need not.
liveness an_attempt_completes cite "RFC 675 4.3.2":
    A.has_work and A.state != ESTABLISHED and B.state in usable
    leads to A.state == ESTABLISHED or not A.has_work or B.state not in usable

# Between established ends, each letter and interrupt is acknowledged, unless an end closes.
liveness letters_are_delivered cite "RFC 675 1":
    A.busy and B.state == ESTABLISHED
    leads to A.confirmed == A.sent_to and not A.has_work
             or A.state != ESTABLISHED or B.state != ESTABLISHED

# An interrupt gets through even if the peer's user takes no text. On a network without faults it
# needs no timeout.
liveness interrupts_need_no_timeout without faults, RETRANSMISSION-TIMEOUT, USER-TIMEOUT
    cite "RFC 675 2.3.6":
    A.busy and A.interrupts > 0 and B.state == ESTABLISHED
    leads to A.interrupts == 0 or B.state != ESTABLISHED

# An end with something to send finds out that its peer waits unsynchronized.
liveness half_open_is_discovered cite "RFC 675 4.3.3":
    A.busy and B.state == UNSYNC and not B.U leads to not A.busy or B.state != UNSYNC

# A CLOSE always removes the TCB in the end.
liveness a_close_completes cite "RFC 675 4.3.5":
    A.state == FIN-WAIT leads to A.state == NO-TCB

# Packets alone never keep an exchange going for ever: it takes a timeout or a call.
liveness no_endless_exchange cite "RFC 675 4.4.8": silence

# Even across reopenings and crashes, text comes only from the attempt that this end is
# synchronized with, and lands where it was sent.
searched invariant no_text_from_another_incarnation on REASSEMBLE cite "RFC 675 4.3.1":
    every deliver (SEG.ORIGIN == A.peer_isn and SEG.POSITION + skip == old(A.received))

# Windows of two octets, and one octet to a packet.
scenario "established with tiny windows" {
    A: receive_window = 2    A: packet_size = 1
    B: receive_window = 2    B: packet_size = 1
    A: OPEN    B: OPEN    B: RECEIVE    A: SEND eol
    SYN-SENT    --> <SEQ=100><WND=2><CTL=SYN>               --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><WND=2><CTL=SYN,ACK>  <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=1><CTL=EOL,ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>             <-- ESTABLISHED
}

search "a letter longer than the window" after "established with tiny windows" {
    A will SEND length=3 eol    B keeps RECEIVE length=2
    faults 2
}

search "letters both ways" after "established with tiny windows" {
    A will SEND length=2 eol    A keeps RECEIVE
    B will SEND length=2 eol    B keeps RECEIVE
    faults 1
}

search "interrupts behind a full window" after "established with tiny windows" {
    A will SEND length=3 eol, INTERRUPT, INTERRUPT
    faults 1
}

search "a letter after an interrupt" after "established with tiny windows" {
    A will SEND length=2 eol, INTERRUPT, SEND eol    B keeps RECEIVE
    faults 1
}

search "a whole connection" {
    A will OPEN, SEND eol, CLOSE
    B will OPEN listen, CLOSE    B keeps RECEIVE
    faults 2
}

search "collisions" {
    A will OPEN, INTERRUPT    A keeps COLLISION-TIMEOUT
    B will OPEN, INTERRUPT    B will COLLISION-TIMEOUT
    faults 1
}

search "a lost ACK in the handshake" {
    A will OPEN, SEND eol
    B will OPEN    B keeps RECEIVE
    faults 2
}

search "an old duplicate SYN" {
    A will OPEN, SEND eol
    B will OPEN listen    B keeps RECEIVE
    stray <SEQ=90><CTL=SYN> to B
    faults 1
}

search "a crash and a new connection" after "three-way handshake" {
    A may SEND eol, crash, OPEN, SEND eol
    B may OPEN    B keeps RECEIVE
    faults 1
}

search "a close and a new connection" after "three-way handshake" {
    A may SEND eol, CLOSE, OPEN, SEND eol
    B may CLOSE, OPEN    B keeps RECEIVE
    faults 1
}

search "a reset at any time" {
    A may OPEN, SEND eol, CLOSE    A may RECEIVE
    B may OPEN, INTERRUPT          B may COLLISION-TIMEOUT
    stray <SEQ=0><FUNCTION=reset_all> to A
    faults 0
}
