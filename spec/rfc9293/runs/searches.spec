# Searches of what the extensions add.

search "a port reused during TIME-WAIT" after "A in TIME-WAIT" {
    A: listening = true
    A may OPEN passive    B may OPEN active, SEND
    faults 1
}

search "sockets wanted for a new connection" after "A in TIME-WAIT" {
    A: clock = 1000
    A may SOCKETS-WANTED, OPEN active, SEND    B may OPEN passive
    faults 1
}

search "ICMP errors during the handshake" {
    A may OPEN active     A may ICMP-ERROR hard_error sequence=100
    B may OPEN passive    B may ICMP-ERROR hard_error sequence=300
    faults 0
}

search "an ICMP error during a simultaneous open" {
    A may OPEN active, ICMP-ERROR hard_error sequence=100
    B may OPEN active
    faults 0
}

search "keep-alives to a peer that has crashed" after "established at 100 and 300" {
    A: keep_alive = 1000
    A may CLOSE
    A may KEEP-ALIVE-TIMEOUT, KEEP-ALIVE-TIMEOUT, KEEP-ALIVE-TIMEOUT
    B may CLOSE    B may crash
    faults 1
}

search "loss probes, without Nagle" after "established with tiny windows" {
    A: pto = 10    A: no_delay = true
    A will SEND length=3, CLOSE    B keeps RECEIVE
    faults 2
}

scenario "established without SACK, and a congestion window of two octets" cite "RFC 5681 3.1" {
    A: offer_sack = false    A: link_mss = 1    A: cwnd = 2
    A: OPEN active           B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>     --> ESTABLISHED
    expect not A.sacking and not B.sacking
}

search "NewReno under a congestion window"
    after "established without SACK, and a congestion window of two octets"
{
    A will SEND length=4, CLOSE
    faults 2
}
