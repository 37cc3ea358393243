# Where the protocol of 1974 promises less than RFC 793. The rules keep these faults.

# RFC 793 sends all that was queued before its FIN, and the peer acts on the FIN only in its turn.
scenario "weakness: CLOSE loses a letter that is on its way" after "three-way handshake"
    cite "RFC 675 2.3.5"
{
    B: RECEIVE    A: SEND length=4 eol
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=4><CTL=EOL,ACK> ... ESTABLISHED
    A: CLOSE
    A: told "every SEND: ELP 12 connection closing"
    FIN-WAIT    --> <SEQ=110><ACK=301><CTL=FIN,ACK>         --> FIN-RECEIVED
    B: told "every RECEIVE: ELP 12 connection closing"
    FIN-WAIT    ... <SEQ=106><ACK=301><DATA=4><CTL=EOL,ACK> --> FIN-RECEIVED
    NO-TCB      <-- <SEQ=301><ACK=106><CTL=FIN,ACK>         <-- FIN-RECEIVED
    expect B.letters_read == 1
}

# A RECEIVE that a FIN cuts short comes back "without data", though that data was acknowledged.
scenario "weakness: CLOSE loses the acknowledged start of a letter" after "three-way handshake"
    cite "RFC 675 4.3.5"
{
    B: RECEIVE    A: SEND length=4
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=4><CTL=ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=110><CTL=ACK>         <-- ESTABLISHED
    A: told "SEND: ok"
    A: CLOSE
    FIN-WAIT    --> <SEQ=110><ACK=301><CTL=FIN,ACK>     --> FIN-RECEIVED
    B: told "every RECEIVE: ELP 12 connection closing"
    NO-TCB      <-- <SEQ=301><ACK=110><CTL=FIN,ACK>     <-- FIN-RECEIVED
}

# There is no half-close: the end that closes can no longer be answered.
scenario "weakness: CLOSE loses the reply" after "three-way handshake" cite "RFC 675 4.2.1" {
    A: RECEIVE    A: CLOSE    B: SEND length=4 eol
    FIN-WAIT <-- <SEQ=301><ACK=106><DATA=4><CTL=EOL,ACK> <-- ESTABLISHED
    FIN-WAIT --> <SEQ=106><ACK=301><CTL=FIN,ACK>         --> FIN-RECEIVED
    B: told "every SEND: ELP 12 connection closing"
    NO-TCB   <-- <SEQ=305><ACK=106><CTL=FIN,ACK>         <-- FIN-RECEIVED
    expect A.letters_read == 0
}

# Event 10 does not say that the letter was not delivered.
scenario "weakness: a flushed letter has arrived" after "three-way handshake"
    cite "RFC 675 2.3.6"
{
    B: RECEIVE    A: SEND length=4 eol
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=4><CTL=EOL,ACK> --> ESTABLISHED
    A: INTERRUPT
    A: told "every SEND: ELP 10 buffer flushed due to interrupt"
    ESTABLISHED <-- <SEQ=301><ACK=110><CTL=ACK>             <-- ESTABLISHED
    ESTABLISHED --> <SEQ=110><ACK=301><CTL=INT,ACK>         --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=111><CTL=ACK>             <-- ESTABLISHED
    expect B.letters_read == 2
}

# B is never told, unless it sends.
scenario "weakness: one lost FIN leaves a half-open connection" after "three-way handshake"
    cite "RFC 675 4.3.5"
{
    A: CLOSE
    FIN-WAIT --> <SEQ=106><ACK=301><CTL=FIN,ACK> XXX ESTABLISHED
    A: USER-TIMEOUT
    A: told "CLOSE: ok"
    expect A.state == NO-TCB and B.state == ESTABLISHED and not B.has_work
}

# Figure 4.2 answers a repeated SYN,ACK with an error, and Figure 4.5 believes it. RFC 793 sends the
# ACK again. Here A stays established with an ISN that B has forgotten.
scenario "weakness: one lost ACK undoes the handshake" cite "RFC 675 Figure 4.2" {
    A: OPEN    B: OPEN    A: SEND eol
    SYN-SENT     --> <SEQ=100><CTL=SYN>                           --> SYN-RECEIVED
    ESTABLISHED  <-- <SEQ=300><ACK=101><CTL=SYN,ACK>              <-- SYN-RECEIVED
    ESTABLISHED  --> <SEQ=101><ACK=301><DATA=1><CTL=EOL,ACK>      XXX SYN-RECEIVED
    B: RETRANSMISSION-TIMEOUT
    ESTABLISHED  <-- <SEQ=300><ACK=101><CTL=SYN,ACK>              <-- SYN-RECEIVED
    ESTABLISHED  --> <SEQ=102><ERROR=6><CAUSE=300>                --> UNSYNC
    A: USER-TIMEOUT
    ESTABLISHED  --> <SEQ=101><FUNCTION=query>                    --> UNSYNC
    FIN-RECEIVED <-- <SEQ=0><FUNCTION=status><CAUSE=101><MAJOR=1> <-- UNSYNC
    A: told "every SEND: ELP 12 connection closing"
}

# The RFC trusts varying delays to end collisions. They do not, once the ends are out of step: each
# SYN meets an end in SYN-SENT, for as long as retries come sooner than retransmissions.
scenario "weakness: two senders collide in turn" cite "RFC 675 4.3.2" {
    A: OPEN    A: SEND eol
    SYN-SENT --> <SEQ=100><CTL=SYN>          --> NO-TCB
    SYN-SENT <-- <SEQ=0><ERROR=7><CAUSE=100> <-- NO-TCB
    B: OPEN    B: SEND eol
    UNSYNC   <-- <SEQ=300><CTL=SYN>          <-- SYN-SENT
    A: COLLISION-TIMEOUT
    SYN-SENT --> <SEQ=200><CTL=SYN>          --> UNSYNC
    B: COLLISION-TIMEOUT
    UNSYNC   <-- <SEQ=400><CTL=SYN>          <-- SYN-SENT
    A: COLLISION-TIMEOUT
    SYN-SENT --> <SEQ=300><CTL=SYN>          --> UNSYNC
}

# Figure 4.7 puts no test on it, so a delayed copy ends connections that were made after it left.
scenario "weakness: an old RESET all is obeyed" cite "RFC 675 Figure 4.7" {
    A: SPECIAL reset_all
    NO-TCB      --> <SEQ=0><FUNCTION=reset_all>     ... NO-TCB
    A: OPEN    B: OPEN    A: INTERRUPT
    SYN-SENT    --> <SEQ=100><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=INT,ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>     <-- ESTABLISHED
    ESTABLISHED ... <SEQ=0><FUNCTION=reset_all>     --> NO-TCB
}
