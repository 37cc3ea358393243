# Figures 7 to 14 of RFC 793. A line shows both states after it, and every segment must be shown.

scenario "Figure 7: three-way handshake" cite "RFC 793 3.4" {
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>                --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK>   <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>       --> ESTABLISHED
    A: SEND
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK><DATA> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>       <-- ESTABLISHED
}

# The figure and the text disagree. In line 6 of the figure, B's SYN,ACK establishes A. By the first
# step of section 3.9 it lies in front of the window, so it only draws an ACK, and the two ACKs do
# it.
convention scenario "Figure 8: simultaneous open" cite "RFC 793 3.4" {
    A: OPEN active
    SYN-SENT     --> <SEQ=100><CTL=SYN>              ... CLOSED
    B: OPEN active
    SYN-RECEIVED <-- <SEQ=300><CTL=SYN>              <-- SYN-SENT
    SYN-RECEIVED ... <SEQ=100><CTL=SYN>              --> SYN-RECEIVED
    SYN-RECEIVED --> <SEQ=100><ACK=301><CTL=SYN,ACK> ... SYN-RECEIVED
    SYN-RECEIVED <-- <SEQ=300><ACK=101><CTL=SYN,ACK> <-- SYN-RECEIVED
    SYN-RECEIVED ... <SEQ=100><ACK=301><CTL=SYN,ACK> --> SYN-RECEIVED
    SYN-RECEIVED --> <SEQ=101><ACK=301><CTL=ACK>     --> ESTABLISHED
    ESTABLISHED  <-- <SEQ=301><ACK=101><CTL=ACK>     <-- ESTABLISHED
}

# The figure and the text disagree. Line 7 of the figure leaves A in SYN-SENT, but by section 3.9,
# as in Figure 7, that SYN,ACK establishes it.
scenario "Figure 9: recovery from an old duplicate SYN" cite "RFC 793 3.4" {
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>              ... LISTEN
    SYN-SENT    ??? <SEQ=90><CTL=SYN>               --> SYN-RECEIVED
    SYN-SENT    <-- <SEQ=300><ACK=91><CTL=SYN,ACK>  <-- SYN-RECEIVED
    SYN-SENT    --> <SEQ=91><CTL=RST>               --> LISTEN
    SYN-SENT    ... <SEQ=100><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=400><ACK=101><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=401><CTL=ACK>     --> ESTABLISHED
}

# Where Figures 10, 11, 13 and 14 begin.
scenario "established at 100 and 300" cite "RFC 793 3.4" {
    A: new_iss = 99    B: new_iss = 299
    A: OPEN active     B: OPEN passive
    SYN-SENT    --> <SEQ=99><CTL=SYN>               --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=299><ACK=100><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=100><ACK=300><CTL=ACK>     --> ESTABLISHED
    A: told "connection established"
    B: told "connection established"
}

scenario "Figure 10: half-open connection discovery" after "established at 100 and 300"
    cite "RFC 793 3.4"
{
    A: crashes
    A: new_iss = 400
    A: OPEN active
    SYN-SENT --> <SEQ=400><CTL=SYN>          --> ESTABLISHED
    SYN-SENT <-- <SEQ=300><ACK=100><CTL=ACK> <-- ESTABLISHED
    SYN-SENT --> <SEQ=100><CTL=RST>          --> CLOSED
    B: told "connection reset"
    A: RETRANSMISSION-TIMEOUT
    SYN-SENT --> <SEQ=400><CTL=SYN>          ... CLOSED
}

scenario "Figure 11: the active side discovers a half-open connection"
    after "established at 100 and 300" cite "RFC 793 3.4"
{
    A: crashes
    B: SEND length=10
    CLOSED <-- <SEQ=300><ACK=100><DATA=10><CTL=ACK> <-- ESTABLISHED
    CLOSED --> <SEQ=100><CTL=RST>                   --> CLOSED
    B: told "connection reset"
}

# The figure's Z is 90 here, and its X is 300.
scenario "Figure 12: an old duplicate SYN between two passive sockets" cite "RFC 793 3.4" {
    A: OPEN passive    B: OPEN passive
    LISTEN ??? <SEQ=90><CTL=SYN>              --> SYN-RECEIVED
    LISTEN <-- <SEQ=300><ACK=91><CTL=SYN,ACK> <-- SYN-RECEIVED
    LISTEN --> <SEQ=91><CTL=RST>              --> LISTEN
}

# The figure and the text disagree. Section 3.9 has CLOSE in CLOSE-WAIT enter CLOSING; the figure's
# LAST-ACK is right (RFC 1122 4.2.2.20).
scenario "Figure 13: normal close" after "established at 100 and 300" cite "RFC 793 3.5" {
    A: CLOSE
    FIN-WAIT-1 --> <SEQ=100><ACK=300><CTL=FIN,ACK> --> CLOSE-WAIT
    B: told "connection closing"
    FIN-WAIT-2 <-- <SEQ=300><ACK=101><CTL=ACK>     <-- CLOSE-WAIT
    A: told "ok"
    B: CLOSE
    TIME-WAIT  <-- <SEQ=300><ACK=101><CTL=FIN,ACK> <-- LAST-ACK
    TIME-WAIT  --> <SEQ=101><ACK=301><CTL=ACK>     --> CLOSED
    A: TIME-WAIT-TIMEOUT
    expect A.state == CLOSED
}

# The figure and the text disagree. Section 3.9 starts no timer on the way from CLOSING to
# TIME-WAIT.
scenario "Figure 14: simultaneous close" after "established at 100 and 300" cite "RFC 793 3.5" {
    A: CLOSE    B: CLOSE
    FIN-WAIT-1 --> <SEQ=100><ACK=300><CTL=FIN,ACK> ... FIN-WAIT-1
    CLOSING    <-- <SEQ=300><ACK=100><CTL=FIN,ACK> <-- FIN-WAIT-1
    CLOSING    ... <SEQ=100><ACK=300><CTL=FIN,ACK> --> CLOSING
    CLOSING    --> <SEQ=101><ACK=301><CTL=ACK>     ... CLOSING
    TIME-WAIT  <-- <SEQ=301><ACK=101><CTL=ACK>     <-- CLOSING
    TIME-WAIT  ... <SEQ=101><ACK=301><CTL=ACK>     --> TIME-WAIT
    A: TIME-WAIT-TIMEOUT    B: TIME-WAIT-TIMEOUT
    expect A.state == CLOSED and B.state == CLOSED
}
