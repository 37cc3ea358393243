# Letters, interrupts, closing and the special functions, one run each.

scenario "a long letter fills two buffers" after "three-way handshake" cite "RFC 675 2.3.4" {
    A: packet_size = 4
    B: RECEIVE length=5    A: SEND length=7 eol
    A: SEND returns "queued"
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=4><CTL=ACK>     ... ESTABLISHED
    ESTABLISHED --> <SEQ=110><ACK=301><DATA=3><CTL=EOL,ACK> --> ESTABLISHED
    ESTABLISHED ... <SEQ=106><ACK=301><DATA=4><CTL=ACK>     --> ESTABLISHED
    B: told "RECEIVE: ok"
    ESTABLISHED <-- <SEQ=301><ACK=111><CTL=ACK>             <-- ESTABLISHED
    expect B.letter_read == 5 and B.letters_read == 1
    B: RECEIVE length=5
    B: told "RECEIVE: ok"
    ESTABLISHED <-- <SEQ=301><ACK=113><CTL=ACK>             <-- ESTABLISHED
    expect B.letters_read == 2 and A.buffered == 0
}

scenario "an interrupt flushes a letter" after "three-way handshake" cite "RFC 675 2.3.6" {
    B: RECEIVE    A: SEND length=4 eol
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=4><CTL=EOL,ACK> ... ESTABLISHED
    A: INTERRUPT
    A: told "every SEND: ELP 10 buffer flushed due to interrupt"
    ESTABLISHED --> <SEQ=110><ACK=301><CTL=INT,ACK>         --> ESTABLISHED
    B: told "every RECEIVE: EFP 10 buffer flushed due to interrupt"
    B: told "OF 11 interrupt to user"
    ESTABLISHED <-- <SEQ=301><ACK=111><CTL=ACK>             <-- ESTABLISHED
    B: RECEIVE
    ESTABLISHED ... <SEQ=106><ACK=301><DATA=4><CTL=EOL,ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=111><CTL=ACK>             <-- ESTABLISHED
    expect B.letters_read == 1
}

# By the window test of 4.4.2 this INT would be refused for ever.
scenario "an interrupt passes a full window" after "three-way handshake" cite "RFC 675 2.3.6" {
    A: SEND length=80 eol
    ESTABLISHED --> <SEQ=106><ACK=301><DATA=50><CTL=ACK> --> ESTABLISHED
    A: INTERRUPT
    ESTABLISHED --> <SEQ=156><ACK=301><CTL=INT,ACK>      --> ESTABLISHED
    B: told "OF 11 interrupt to user"
    ESTABLISHED <-- <SEQ=301><ACK=157><CTL=ACK>          <-- ESTABLISHED
}

scenario "one user closes" after "three-way handshake" cite "RFC 675 4.3.5" {
    A: CLOSE
    FIN-WAIT --> <SEQ=106><ACK=301><CTL=FIN,ACK> --> FIN-RECEIVED
    B: told "OFP 12 connection closing"
    NO-TCB   <-- <SEQ=301><ACK=106><CTL=FIN,ACK> <-- FIN-RECEIVED
    A: told "CLOSE: ok"
    B: CLOSE
    expect B.state == NO-TCB
}

scenario "both users close" after "three-way handshake" cite "RFC 675 4.3.5" {
    A: CLOSE    B: CLOSE
    FIN-WAIT --> <SEQ=106><ACK=301><CTL=FIN,ACK> --> NO-TCB
    NO-TCB   <-- <SEQ=301><ACK=106><CTL=FIN,ACK> <-- NO-TCB
}

scenario "ECHO, TRASH and RESET all" after "three-way handshake" cite "RFC 675 4.2.1" {
    A: SPECIAL echo length=8
    ESTABLISHED --> <SEQ=0><DATA=8><FUNCTION=echo>       --> ESTABLISHED
    ESTABLISHED <-- <SEQ=0><DATA=8><FUNCTION=echo_reply> <-- ESTABLISHED
    A: SPECIAL trash length=8
    ESTABLISHED --> <SEQ=0><DATA=8><FUNCTION=trash>      --> ESTABLISHED
    A: crashes    A: SPECIAL reset_all
    NO-TCB      --> <SEQ=0><FUNCTION=reset_all>          --> NO-TCB
    B: told "EFP 14 connection reset"
}
