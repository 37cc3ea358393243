# Cases that the RFC describes in words.

# The FIN overtakes the text, and waits for it. The text can be read even after the close.
scenario "half-close, out of order" after "established at 100 and 300" cite "RFC 793 3.5" {
    A: CLOSE
    FIN-WAIT-1 --> <SEQ=100><ACK=300><CTL=FIN,ACK>     --> CLOSE-WAIT
    FIN-WAIT-2 <-- <SEQ=300><ACK=101><CTL=ACK>         <-- CLOSE-WAIT
    A: SEND returns "error: connection closing"
    B: SEND length=5    B: CLOSE
    FIN-WAIT-2 ... <SEQ=300><ACK=101><DATA=5><CTL=ACK> <-- LAST-ACK
    FIN-WAIT-2 <-- <SEQ=305><ACK=101><CTL=FIN,ACK>     <-- LAST-ACK
    FIN-WAIT-2 --> <SEQ=101><ACK=300><CTL=ACK>         --> LAST-ACK
    TIME-WAIT  <-- <SEQ=300><ACK=101><DATA=5><CTL=ACK> ... LAST-ACK
    TIME-WAIT  --> <SEQ=101><ACK=306><CTL=ACK>         --> CLOSED
    A: TIME-WAIT-TIMEOUT
    A: RECEIVE returns "ok"
    A: RECEIVE returns "error: connection does not exist"
}

# The text waits until the handshake is complete. The urgent pointer counts from the SYN.
convention scenario "text on a SYN" cite "RFC 793 3.4" {
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>                                       XXX LISTEN
    SYN-SENT    ??? <SEQ=100><DATA=3><UP=3><CTL=SYN,FIN,URG><ORIGIN=100>     --> SYN-RECEIVED
    B: RECEIVE returns "queued"
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK>                          <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>                              --> CLOSE-WAIT
    ESTABLISHED XXX <SEQ=301><ACK=105><CTL=ACK>                              <-- CLOSE-WAIT
    B: told "urgent data"
    expect B.unread == 3 and B.RCV.UP == 103
}

convention scenario "urgent data" after "established at 100 and 300" cite "RFC 793 3.7" {
    A: SEND length=3 urgent    A: CLOSE
    FIN-WAIT-1 --> <SEQ=100><ACK=300><DATA=3><UP=3><CTL=ACK,URG> ... ESTABLISHED
    FIN-WAIT-1 --> <SEQ=103><ACK=300><CTL=FIN,ACK>               --> ESTABLISHED
    FIN-WAIT-1 <-- <SEQ=300><ACK=100><CTL=ACK>                   <-- ESTABLISHED
    FIN-WAIT-1 ... <SEQ=100><ACK=300><DATA=3><UP=3><CTL=ACK,URG> --> CLOSE-WAIT
    FIN-WAIT-2 <-- <SEQ=300><ACK=104><CTL=ACK>                   <-- CLOSE-WAIT
    B: told "urgent data"
    B: RECEIVE limit=2
    expect B.urgent_mode
    B: RECEIVE
    expect not B.urgent_mode
}

# The update that reopens the window is lost, and a probe finds it open.
convention scenario "a probe of a closed window" after "established at 100 and 300" cite "RFC 793 3.7" {
    A: SEND length=51
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=50><CTL=ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=150><WND=0><CTL=ACK>   <-- ESTABLISHED
    B: RECEIVE
    ESTABLISHED XXX <SEQ=300><ACK=150><WND=50><CTL=ACK>  <-- ESTABLISHED
    A: PERSIST-TIMEOUT
    ESTABLISHED --> <SEQ=150><ACK=300><DATA=1><CTL=ACK>  --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=151><WND=49><CTL=ACK>  <-- ESTABLISHED
}

# Precedence 5 is the highest that B is allowed.
scenario "the higher precedence wins" cite "RFC 793 3.6" {
    A: OPEN active precedence=5    B: OPEN passive precedence=1
    SYN-SENT    --> <SEQ=100><PRC=5><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><PRC=5><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><PRC=5><CTL=ACK>     --> ESTABLISHED
}

scenario "another compartment is refused" cite "RFC 793 3.6" {
    A: OPEN active security=7    B: OPEN passive
    SYN-SENT --> <SEQ=100><SECURITY=7><CTL=SYN> --> LISTEN
    CLOSED   <-- <SEQ=0><ACK=101><CTL=RST,ACK>  <-- LISTEN
    A: told "error: connection reset"
}

scenario "calls that are refused" cite "RFC 793 3.9" {
    A: OPEN active foreign_specified=false returns "error: foreign socket unspecified"
    A: OPEN passive precedence=7 returns "error: precedence not allowed"
    A: security_allowed = false
    A: OPEN passive returns "error: security/compartment not allowed"
    A: room = false
    A: OPEN passive returns "error: insufficient resources"
    B: OPEN passive foreign_specified=false
    B: OPEN passive returns "error: connection already exists"
    B: SEND returns "error: foreign socket unspecified"
}

# Without the option, a peer takes 536 octets. The IP security option uses 12 of them.
convention scenario "the default segment size" cite "RFC 793 3.1" {
    A: OPEN passive security=7    B: OPEN passive
    LISTEN       ??? <SEQ=90><CTL=SYN>              --> SYN-RECEIVED
    LISTEN       XXX <SEQ=300><ACK=91><CTL=SYN,ACK> <-- SYN-RECEIVED
    SYN-RECEIVED <-- <SEQ=80><SECURITY=7><CTL=SYN>  ??? SYN-RECEIVED
    SYN-RECEIVED --> <SEQ=100><ACK=81><CTL=SYN,ACK> XXX SYN-RECEIVED
    expect B.SND.MSS == 536 and A.SND.MSS == 524
}
