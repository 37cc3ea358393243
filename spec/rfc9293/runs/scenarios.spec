# The runs of tcp793 that go differently today, and one for each extension.

# B waits a moment before it acknowledges the text.
amend convention scenario "Figure 7: three-way handshake" cite "RFC 9293 3.5" {
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>                --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK>   <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>       --> ESTABLISHED
    A: SEND
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK><DATA> --> ESTABLISHED
    B: DELAYED-ACK-TIMEOUT
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>       <-- ESTABLISHED
}

# Precedence is ignored (RFC 9293 A.1.1).
remove scenario "the higher precedence wins"

# The update that reopens the window is lost, and a probe finds it open.
amend convention scenario "a probe of a closed window" after "established at 100 and 300"
    cite "RFC 9293 3.8.6.1"
{
    A: SEND length=51
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=50><CTL=ACK> --> ESTABLISHED
    B: DELAYED-ACK-TIMEOUT
    ESTABLISHED <-- <SEQ=300><ACK=150><WND=0><CTL=ACK>   <-- ESTABLISHED
    B: RECEIVE
    ESTABLISHED XXX <SEQ=300><ACK=150><WND=50><CTL=ACK>  <-- ESTABLISHED
    A: PERSIST-TIMEOUT
    ESTABLISHED --> <SEQ=150><ACK=300><DATA=1><CTL=ACK>  --> ESTABLISHED
    expect B.unread == 1
}

scenario "a guessed RST is challenged" after "established at 100 and 300" cite "RFC 5961 3.2" {
    ESTABLISHED ??? <SEQ=120><CTL=RST>          --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=100><CTL=ACK> <-- ESTABLISHED
    ESTABLISHED ??? <SEQ=100><CTL=RST>          --> CLOSED
    B: told "connection reset"
}

scenario "a guessed SYN is challenged" after "established at 100 and 300" cite "RFC 5961 4.2" {
    ESTABLISHED ??? <SEQ=120><CTL=SYN>          --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=100><CTL=ACK> <-- ESTABLISHED
}

scenario "A in TIME-WAIT" after "established at 100 and 300" cite "RFC 9293 3.6" {
    A: CLOSE
    FIN-WAIT-1 --> <SEQ=100><ACK=300><CTL=FIN,ACK> --> CLOSE-WAIT
    FIN-WAIT-2 <-- <SEQ=300><ACK=101><CTL=ACK>     <-- CLOSE-WAIT
    B: CLOSE
    TIME-WAIT  <-- <SEQ=300><ACK=101><CTL=FIN,ACK> <-- LAST-ACK
    TIME-WAIT  --> <SEQ=101><ACK=301><CTL=ACK>     --> CLOSED
}

scenario "an old duplicate does not assassinate TIME-WAIT" after "A in TIME-WAIT"
    cite "RFC 1337 1"
{
    TIME-WAIT <-- <SEQ=300><ACK=101><CTL=ACK> ... CLOSED
    TIME-WAIT --> <SEQ=101><ACK=301><CTL=ACK> --> CLOSED
    TIME-WAIT <-- <SEQ=301><CTL=RST>          <-- CLOSED
}

convention scenario "a newer SYN ends TIME-WAIT" after "A in TIME-WAIT" cite "RFC 9293 3.6.1" {
    A: listening = true
    B: OPEN active
    CLOSED <-- <SEQ=399><CTL=SYN> <-- SYN-SENT
}

convention scenario "large windows are scaled" cite "RFC 7323 2.3" {
    A: receive_buffer = 1_000_000
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><WND=65535><WS=4><CTL=SYN>           --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><WND=50><WS=0><CTL=SYN,ACK> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><WND=62500><CTL=ACK>        --> ESTABLISHED
    expect B.SND.WND == 1_000_000
}

convention scenario "PAWS refuses a segment from the past" after "established at 100 and 300"
    cite "RFC 7323 5.3"
{
    A: clock = 5
    A: SEND
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><TSval=5><CTL=ACK> --> ESTABLISHED
    ESTABLISHED ??? <SEQ=101><ACK=300><DATA=1><TSval=4><CTL=ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=101><TSecr=5><CTL=ACK>         <-- ESTABLISHED
}

# The timestamp option takes 12 octets of each packet.
convention scenario "established with segments of ten octets" cite "RFC 9293 3.7.1" {
    A: link_mss = 22    A: offer_ecn = true    B: offer_ecn = true
    A: OPEN active      B: OPEN passive
    SYN-SENT    --> <SEQ=100><MSS=22><CTL=SYN,ECE,CWR>  --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK,ECE> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>         --> ESTABLISHED
    expect A.SND.MSS == 10 and B.SND.MSS == 10 and A.ecn and B.ecn and A.sacking and B.sacking
}

convention scenario "three duplicate ACKs bring a fast retransmit"
    after "established with segments of ten octets" cite "RFC 5681 3.2"
{
    A: SEND length=40
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK> XXX ESTABLISHED
    ESTABLISHED --> <SEQ=111><ACK=301><DATA=10><CTL=ACK> --> ESTABLISHED
    ESTABLISHED --> <SEQ=121><ACK=301><DATA=10><CTL=ACK> --> ESTABLISHED
    ESTABLISHED --> <SEQ=131><ACK=301><DATA=10><CTL=ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=101><CTL=ACK>          <-- ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=101><CTL=ACK>          <-- ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=101><CTL=ACK>          <-- ESTABLISHED
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=141><CTL=ACK>          <-- ESTABLISHED
    expect not A.recovering
}

convention scenario "Nagle's algorithm gathers small writes"
    after "established with segments of ten octets" cite "RFC 9293 3.7.4"
{
    A: SEND    A: SEND    A: SEND
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=1><CTL=ACK> --> ESTABLISHED
    B: DELAYED-ACK-TIMEOUT
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK>         <-- ESTABLISHED
    ESTABLISHED --> <SEQ=102><ACK=301><DATA=2><CTL=ACK> --> ESTABLISHED
}

convention scenario "a congestion mark is echoed until the sender has slowed down"
    after "established with segments of ten octets" cite "RFC 3168 6.1.3"
{
    A: SEND
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=1><CTL=ACK><ECT> XXX ESTABLISHED
    # The same segment, as a router has marked it.
    ESTABLISHED ??? <SEQ=101><ACK=301><DATA=1><CTL=ACK><CE><TSval=0><ORIGIN=100> --> ESTABLISHED
    ESTABLISHED <-- <SEQ=301><ACK=102><CTL=ACK,ECE>          <-- ESTABLISHED
    A: SEND
    ESTABLISHED --> <SEQ=102><ACK=301><DATA=1><CTL=ACK,CWR>  --> ESTABLISHED
    expect not B.echoing
}

convention scenario "a keep-alive draws an ACK" after "established at 100 and 300" cite "RFC 9293 3.8.4" {
    A: keep_alive = 7_200_000
    A: STATUS
    A: KEEP-ALIVE-TIMEOUT
    ESTABLISHED --> <SEQ=99><ACK=300><CTL=ACK>  --> ESTABLISHED
    ESTABLISHED <-- <SEQ=300><ACK=100><CTL=ACK> <-- ESTABLISHED
    expect A.unanswered == 0 and running A.KEEP-ALIVE
}

convention scenario "a smaller path MTU makes smaller segments" cite "RFC 1191 6.4" {
    A: receive_buffer = 100    B: receive_buffer = 100
    A: OPEN active             B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN>                   --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK>      <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>          --> ESTABLISHED
    A: SEND length=90
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=90><CTL=ACK> XXX ESTABLISHED
    A: ICMP-ERROR too_big sequence=101 path_mss=62
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=50><CTL=ACK> --> ESTABLISHED
}

scenario "the user is warned before the connection is given up" after "established at 100 and 300"
    cite "RFC 9293 3.8.3"
{
    A: SEND
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: RETRANSMISSION-TIMEOUT
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> XXX ESTABLISHED
    A: told "excessive retransmissions"
}

convention scenario "a reply outlives the reset that follows it"
    after "established at 100 and 300" cite "RFC 9293 3.10.3"
{
    A: SEND
    ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> --> ESTABLISHED
    A: ABORT
    CLOSED      --> <SEQ=101><CTL=RST>                  --> CLOSED
    B: told "connection reset"
    B: RECEIVE returns "ok"
    B: RECEIVE returns "error: connection does not exist"
}

convention scenario "text and its repairs are paced"
    after "established with segments of ten octets" cite "RFC 9937 6.4"
{
    A: pacing_pause = 5
    A: SEND length=20
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK> XXX ESTABLISHED
    A: NEXT-BURST-TIMEOUT
    ESTABLISHED --> <SEQ=111><ACK=301><DATA=10><CTL=ACK> XXX ESTABLISHED
    A: lost_length = 10
    A: STATUS
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK> XXX ESTABLISHED
    A: NEXT-BURST-TIMEOUT
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK> XXX ESTABLISHED
}

convention scenario "a probe finds that the path has grown again"
    after "a smaller path MTU makes smaller segments" cite "RFC 4821 7.3"
{
    B: RECEIVE
    ESTABLISHED XXX <SEQ=301><ACK=151><CTL=ACK> <-- ESTABLISHED
    A: MTU-SEARCH-TIMEOUT
    expect A.PLP.HIGH == 1448 and A.SND.MSS == 50
}
