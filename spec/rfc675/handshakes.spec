# The examples of RFC 675 4.3.2 and 4.3.3. A line shows both states after it, and every packet must
# be shown.

# The RFC's x is 100 here, and its y is 300.
scenario "three-way handshake" cite "RFC 675 4.3.2" {
    A: OPEN    B: OPEN listen    B: RECEIVE
    A: SEND length=5 eol
    SYN-SENT    --> <SEQ=100><CTL=SYN>                      --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK>         <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=5><CTL=EOL,ACK> --> ESTABLISHED
    B: told "OF 2 unspecified foreign socket has become bound"
    B: told "RECEIVE: ok"
    ESTABLISHED <-- <SEQ=301><ACK=106><CTL=ACK>             <-- ESTABLISHED
    A: told "SEND: ok"
}

# x is 100, y is 300 and z is 200. Choice: B answers with a new ISN. The RFC has it send y+1 and
# has A acknowledge that with y+1, which cannot both be right.
scenario "simultaneous attempts collide" cite "RFC 675 4.3.2" {
    A: OPEN    B: OPEN    A: RECEIVE    B: RECEIVE
    A: SEND eol
    SYN-SENT    --> <SEQ=100><CTL=SYN>                      ... UNSYNC
    B: SEND eol
    UNSYNC      <-- <SEQ=300><CTL=SYN>                      <-- SYN-SENT
    UNSYNC      ... <SEQ=100><CTL=SYN>                      --> UNSYNC
    A: COLLISION-TIMEOUT
    SYN-SENT    --> <SEQ=200><CTL=SYN>                      --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=400><ACK=201><CTL=SYN,ACK>         <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=201><ACK=401><DATA=1><CTL=EOL,ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=401><ACK=202><DATA=1><CTL=EOL,ACK> <-- ESTABLISHED
    ESTABLISHED --> <SEQ=202><ACK=402><CTL=ACK>             --> ESTABLISHED
    expect A.letters_read == 1 and B.letters_read == 1
}

scenario "an old duplicate SYN is not verified" cite "RFC 675 4.3.2" {
    A: OPEN    B: OPEN listen
    UNSYNC ??? <SEQ=90><CTL=SYN>              --> SYN-RECEIVED
    UNSYNC <-- <SEQ=300><ACK=91><CTL=SYN,ACK> <-- SYN-RECEIVED
    UNSYNC --> <SEQ=0><ERROR=6><CAUSE=300>    --> UNSYNC
    expect B.U
}

scenario "a SYN is repeated until the peer has opened" cite "RFC 675 Figure 4.6" {
    A: OPEN    A: INTERRUPT
    SYN-SENT    --> <SEQ=100><CTL=SYN>              --> NO-TCB
    SYN-SENT    <-- <SEQ=0><ERROR=7><CAUSE=100>     <-- NO-TCB
    B: OPEN    A: RETRANSMISSION-TIMEOUT
    SYN-SENT    --> <SEQ=100><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=INT,ACK> --> ESTABLISHED
    B: told "OF 11 interrupt to user"
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>     <-- ESTABLISHED
    A: told "INTERRUPT: ok"
}

scenario "half-open: the peer has no TCB" after "three-way handshake" cite "RFC 675 4.3.3" {
    B: crashes
    B: SEND returns "ELP 3 connection not open"
    A: SEND eol
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=1><CTL=EOL,ACK> --> NO-TCB
    ESTABLISHED <-- <SEQ=0><ERROR=7><CAUSE=106>             <-- NO-TCB
    A: told "SEND: EFP 7 connection does not exist at foreign TCP"
    A: CLOSE
    FIN-WAIT    --> <SEQ=107><ACK=301><CTL=FIN,ACK>         --> NO-TCB
    NO-TCB      <-- <SEQ=0><ERROR=7><CAUSE=107>             <-- NO-TCB
}

scenario "half-open: the peer opens again and sends" after "three-way handshake"
    cite "RFC 675 4.3.3"
{
    B: crashes    B: OPEN    B: SEND eol
    ESTABLISHED <-- <SEQ=400><CTL=SYN>                    <-- SYN-SENT
    ESTABLISHED --> <SEQ=106><ERROR=6><CAUSE=400>         --> NO-TCB
    B: told "EFP 14 connection reset"
    NO-TCB      <-- <SEQ=401><FUNCTION=reset><CAUSE=106>  <-- NO-TCB
    A: told "EFP 14 connection reset"
}

scenario "half-open: the peer opens again and waits" after "three-way handshake"
    cite "RFC 675 4.3.3"
{
    B: crashes    B: OPEN    A: SEND eol
    ESTABLISHED  --> <SEQ=106><ACK=301><DATA=1><CTL=EOL,ACK>         --> UNSYNC
    A: USER-TIMEOUT
    A: told "SEND: ELT 9 retransmission timeout"
    ESTABLISHED  --> <SEQ=106><FUNCTION=query>                       --> UNSYNC
    FIN-RECEIVED <-- <SEQ=0><FUNCTION=status><CAUSE=106><MAJOR=1>    <-- UNSYNC
    A: told "OFP 12 connection closing"
    A: CLOSE    B: CLOSE
    expect A.state == NO-TCB and B.state == NO-TCB
}
