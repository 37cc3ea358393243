# The major states, the transmission control block and the packet (RFC 675 4.2 and 4.3.6).

states NO-TCB, UNSYNC, SYN-SENT, SYN-RECEIVED, ESTABLISHED, FIN-WAIT, FIN-RECEIVED

# The state bits of 4.3.6 that follow from the state. S2 and U do not, and are fields.
group closing      = FIN-WAIT, FIN-RECEIVED                 # F
group has_peer_syn = SYN-RECEIVED, ESTABLISHED, closing     # R
group has_our_syn  = SYN-SENT, has_peer_syn                 # S1
group usable       = UNSYNC, SYN-SENT, SYN-RECEIVED, ESTABLISHED
group has_tcb      = usable, closing

const MAX_BUFFER = 2**28
const MAX_INTERRUPTS = 255

type length   = 0..MAX_BUFFER
type octets   = 0..65_535
type duration = 1..2**40        # In milliseconds.
type count    = 0..*

# What the user has asked for. It survives a return to UNSYNC.
#
# Choice: the TCB serves one SEND buffer and one RECEIVE buffer at a time, and the others wait
# their turn, as 2.3.3 allows. So the rules know every letter boundary that is in play.
fields tcb {
    U: bool = false             # The foreign socket is not fully specified.
    user_timeout: duration
    RCV.WINDOW: 1..65_535       # From RCV.LEFT.

    unacked: octets = 0         # Octets of the SEND buffer that were sent,
    unsent: length = 0          # and those that follow them.
    ends_letter: bool = false   # The buffer's EOL flag.
    interrupts: 0..MAX_INTERRUPTS = 0   # INTERRUPT calls that are not yet acknowledged.

    filled: length = 0          # Octets in the RECEIVE buffer,
    vacant: length = 0          # and the room after them. None without a buffer.

    timer COLLISION as last_resort  # In a search it expires only as planned: see searches.spec.
    timer USER
}

# One attempt to synchronize, and the connection that comes of it.
fields sequence {
    ISN: seq                    # Our initial sequence number.
    SND.LEFT: seq               # Send left window edge: the earliest unacknowledged octet.
    SND.NEXT: seq               # Next packet sequence number.
    SND.WINDOW: octets          # From SND.LEFT.
    RCV.LEFT: seq               # Receive left window edge: the next octet for the user's buffer.

    S2: bool = false            # Our SYN is verified.
    int_sent: bool = false      # An INT is on its way.
    ack_due: bool = false

    timer RETRANSMISSION
}

# The past, for the proofs. No ghost is in the running code.
fields attempts {
    ghost opens: count = 0          # How often a TCB was made.
    ghost stamp: count = 0          # Names the latest attempt: above all that led to it.
    ghost peer_stamp: count = 0     # The attempt whose SYN it took,
    ghost peer_isn: seq             # and the number of that SYN.
    ghost got_syn: bool = false
    ghost answering: bool = false   # It began with the peer's SYN.
    ghost verified: bool = false
    ghost sent_fin: bool = false
    ghost got_fin: bool = false
}

# Positions in the two streams. They count from 0 after the SYN, and an INT takes one.
fields history {
    ghost sent_to: count = 0        # After all that was sent,
    ghost confirmed: count = 0      # all that was acknowledged,
    ghost text_to: count = 0        # the last text,
    ghost int_to: count = 0         # and the last INT.
    ghost ints_sent: count = 0
    ghost buffer_from: count = 0    # Where the latest SEND buffer begins,
    ghost buffer_to: count = 0      # where it ends,
    ghost buffer_eol: bool = false  # whether its letter ends with it,
    ghost letter_from: count = 0    # and where that letter begins.
    ghost writing_from: count = 0   # Where the letter begins that the next octet will be part of.

    ghost received: count = 0       # Where RCV.LEFT is.
    ghost reading_from: count = 0   # Where the letter begins that is coming in,
    ghost letter_read: count = 0    # and how much of it was put in the user's buffers.
    ghost letters_read: count = 0
    ghost ints_seen: count = 0
}

# In the order of their codes.
type function = reset_all | reset | echo | query | status | echo_reply | trash

# A whole segment: the pieces that a gateway made are joined, by EOS, before the rules see it.
segment {
    flags SYN, FIN, INT, DSN, EOL, ACK

    SEQ: seq
    ACK: seq with ACK
    WND: octets example 50
    DATA: octets                    # The number of octets of text.
    ERROR: optional 0..31           # The event code, with control dispatch 001.
    FUNCTION: optional function     # With control dispatch 010.
    CAUSE: optional seq             # The ACK field, with the ACK bit off: the packet answered.
    MAJOR: optional 0..6            # The text of a STATUS: the number of a major state.
    local OFFSET: length            # Where the text begins, after the last acknowledged octet.

    ghost POSITION: count           # Where the text or the INT lies in the sender's stream.
    ghost CONFIRMS: count           # The sender's `received`,
    ghost STAMP: count              # `stamp`,
    ghost ANSWERS: count            # `peer_stamp`,
    ghost ORIGIN: seq               # ISN
    ghost PEER_ISN: seq             # and `peer_isn`.

    show SEQ, ACK, DATA, ERROR, FUNCTION, CAUSE, MAJOR, SYN, FIN, INT, EOL
}

const BAD_SYN = 6
const NO_CONNECTION = 7
const INACCESSIBLE = 8

def buffered = unacked + unsent
def has_work = buffered > 0 or interrupts > 0
def all_acknowledged = SND.LEFT == SND.NEXT

# Each attempt has an ISN of its own (4.3.2).
proc begin_attempt cite "RFC 675 4.3.1" {
    ISN <- new_isn
    SND.LEFT <- ISN
    SND.NEXT <- ISN + 1
    stop COLLISION
    await_ack
    stamp <- stamp + 1
    got_syn <- false
    answering <- false
    verified <- false
    sent_fin <- false
    got_fin <- false
}

# Back to UNSYNC. Choice: from SYN-RECEIVED too, waiting work is tried again as after a collision.
proc forget_syn cite "RFC 675 4.3.2" {
    delete sequence
    if U { unbind }
    if has_work { start COLLISION for collision_delay } else { stop USER }
    goto UNSYNC
}

proc clear_send_queue {
    unacked <- 0
    unsent <- 0
    drop_text
}

proc clear_receive_buffer {
    filled <- 0
    vacant <- 0
    discard
}

# The user's buffers come back, and nothing is sent again.
proc abandon_work cite "RFC 675 4.3.5" {
    if has_work { signal "every SEND: ELP 12 connection closing" }
    if interrupts > 0 { signal "every INTERRUPT: ELP 12 connection closing" }
    if vacant > 0 { signal "every RECEIVE: ELP 12 connection closing" }
    clear_queues
}

proc clear_queues {
    clear_send_queue
    clear_receive_buffer
    flush
    interrupts <- 0
    int_sent <- false
    ack_due <- false
    stop RETRANSMISSION, USER
}

proc remove_tcb {
    delete sequence
    delete tcb
    goto NO-TCB
}

proc finish_close {
    signal "CLOSE: ok"
    remove_tcb
}
