# The states, the transmission control block and the segment (RFC 793 3.1 and 3.2).

states CLOSED, LISTEN, SYN-SENT, SYN-RECEIVED, ESTABLISHED,
       FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT

group synchronized = ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2, CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT
group has_our_syn  = SYN-SENT, SYN-RECEIVED, synchronized
group has_peer_syn = SYN-RECEIVED, synchronized
group has_our_fin  = FIN-WAIT-1, FIN-WAIT-2, CLOSING, LAST-ACK, TIME-WAIT
group has_peer_fin = CLOSE-WAIT, CLOSING, LAST-ACK, TIME-WAIT
group sending      = ESTABLISHED, FIN-WAIT-1, CLOSE-WAIT, CLOSING, LAST-ACK
group receiving    = ESTABLISHED, FIN-WAIT-1, FIN-WAIT-2

const MSL = 120_000             # The maximum segment lifetime. Times are in milliseconds.
const MAX_BUFFER = 2**28
const MAX_WINDOW = 65_535
const MAX_RECEIVE = min(MAX_WINDOW, MAX_BUFFER)

type length     = 0..MAX_BUFFER
type window     = 0..MAX_WINDOW
type space      = 0..MAX_RECEIVE
type precedence = 0..7
type security   = 0..2**72 - 1  # The S, C, H and TCC fields of the IP security option.
type duration   = 1..2**40
type count      = 0..*

# What the user asked for in OPEN. It survives a return to LISTEN.
fields request {
    opened_passively: bool
    foreign_known: bool         # Whether OPEN gave the whole foreign socket.
    asked_precedence: precedence
    TCB.SECURITY: security      # Security and compartment.
    user_timeout: duration
    RCV.BUFF: 1..MAX_RECEIVE    # The size of the receive buffer.
}

# One incarnation of the connection.
fields tcb {
    ISS: seq                    # Initial send sequence number.
    SND.UNA: seq                # Oldest unacknowledged sequence number.
    SND.NXT: seq                # Next sequence number to send.
    SND.WND: window             # Send window, from SND.UNA.
    SND.WL1: seq                # SEG.SEQ of the last window update.
    SND.WL2: seq                # SEG.ACK of the last window update.
    SND.UP: seq                 # Follows the last urgent octet, while sending_urgent.
    SND.MSS: 1..65_535          # The most text in a packet: what both the peer and the link take.

    IRS: seq                    # Initial receive sequence number.
    RCV.NXT: seq                # Next sequence number expected.
    RCV.WND: space              # Receive window, from RCV.NXT.

    TCB.PRC: precedence         # The precedence in force.

    unacked: length = 0         # Octets of the send buffer that were sent,
    unsent: length = 0          # and those that follow them.
    pushed: length = 0          # Octets of the send buffer up to the last PUSH.
    sending_urgent: bool = false
    syn_acknowledged: bool = false
    fin_sent: bool = false
    close_queued: bool = false  # CLOSE was called in SYN-RECEIVED, with data waiting.
    ack_due: bool = false

    timer RETRANSMISSION
    timer PERSIST
    timer USER as last_resort
    timer TIME-WAIT as lifetime
}

# Text that was acknowledged and not yet read. It outlives an orderly close (RFC 1011).
fields inbox {
    RCV.USER: space = 0         # How many octets there are.
    RCV.READ: seq               # The sequence number of the first.
    RCV.UP: seq                 # Follows the last urgent octet, while in urgent_mode.
    urgent_mode: bool = false
    push_seen: space = 0        # Octets up to the last PUSH.
}

# The past, for the proofs. No ghost is in the running code.
fields lifetime {
    ghost incarnations: count = 0   # How often an ISS was chosen.
    ghost unread: count = 0         # Octets in the receive buffer.
}

# The past of the latest incarnation.
fields history {
    ghost written: count = 0        # Octets that the user sent in this incarnation,
    ghost released: count = 0       # those of them that were acknowledged,
    ghost transmitted: count = 0    # and those that were ever put in a segment.
    ghost pushed_to: count = 0      # The stream position of the last PUSH,
    ghost urgent_to: count = 0      # and of the end of the urgent data.
    ghost delivered: count = 0      # Octets put in the receive buffer.
    ghost got_syn: bool = false
    ghost got_syn_ack: bool = false
    ghost user_closed: bool = false
    ghost sent_fin: bool = false
    ghost got_fin: bool = false
    ghost got_fin_ack: bool = false
    ghost closed_second: bool = false   # The peer's FIN came before the user's CLOSE.
}

segment {
    flags FIN, SYN, RST, PSH, ACK, URG

    SEQ: seq
    ACK: seq with ACK
    WND: 0..65_535 example 50
    UP: 0..65_535 with URG      # From SEQ to the end of the urgent data.
    DATA: 0..65_535             # The number of octets of text.
    MSS: optional 0..65_535
    PRC: precedence             # From the IP header.
    SECURITY: security          # From the IP header; 0 without the option.
    local OFFSET: length        # Where the text begins in the send buffer.

    ghost POSITION: count       # Where in the sender's stream the text was read, or the FIN lies.
    ghost CONFIRMS: count       # How many octets, and FINs, the sender had received.
    ghost ORIGIN: seq           # The sender's ISS.

    show SEQ, ACK, DATA, SYN, FIN, RST, URG
}

def SEG.LEN = SEG.DATA + one_if(SEG.SYN) + one_if(SEG.FIN)
def buffered = unacked + unsent
def all_acknowledged = SND.UNA == SND.NXT
def fin_acknowledged = fin_sent and all_acknowledged

# Ends the incarnation, and with it the send buffer and the held segments.
proc end_incarnation {
    delete tcb
    flush
}

# An orderly end: the user can still read what was acknowledged.
proc delete_tcb {
    end_incarnation
    delete request
    goto CLOSED
}

proc empty_inbox {
    if RCV.USER > 0 { discard }
    delete inbox
}

# An abrupt end: "all segment queues should be flushed".
proc abort_connection {
    empty_inbox
    delete_tcb
}
