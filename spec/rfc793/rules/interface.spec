# What the rules take from the runtime, and what they ask of it. The proofs hold for all values
# of each input; the examples serve scenarios and searches.

type mode = active | passive

event OPEN(mode: mode, foreign_specified: bool = true, precedence: precedence = 0,
           security: security = 0, timeout: duration = 300_000) from user
event SEND(length: length = 1, push: bool = false, urgent: bool = false) from user
event RECEIVE(limit: 1..MAX_BUFFER = MAX_BUFFER) from user
event CLOSE from user
event ABORT from user
event STATUS from user

event SEGMENT from network

# The turn of a segment that came early, or of text that came with a SYN.
event REASSEMBLE from held
    when state in has_peer_syn and syn_acknowledged and text_start =< RCV.NXT

# A fresh initial sequence number from the clock (RFC 793 3.3).
input new_iss: seq example 100, 300 step 100 changed by nothing

# The retransmission timeout, with any back-off (RFC 793 3.7).
input rto: 1..240_000 example 1000

# The link's MTU, less the IP and TCP headers without their options.
input link_mss: 1..65_535 example 1460 changed by nothing

# How much text the link takes at once, to cut into packets of SND.MSS. Best a multiple of that.
input burst: 0..65_535 example 0 changed by acknowledged

input send_buffer: 1..MAX_BUFFER example 100 changed by nothing
input receive_buffer: 1..MAX_BUFFER example 50 changed by nothing

# Whether the calling process may use this connection.
input authorized: bool example true changed by nothing

# Whether there is room for another TCB.
input room: bool example true changed by nothing

# The highest precedence that the user and the system allow.
input max_precedence: precedence example 5 changed by nothing

# Whether the user may have the security and compartment named in OPEN.
input security_allowed: bool example true changed by nothing

# Append the user's data to the send buffer.
action queue(length: length) { written <- written + length }

# Drop acknowledged octets from the front of the send buffer.
action release(length: length) { released <- released + length }

# Append `length` octets of the segment's text to the receive buffer, leaving out the first `skip`.
action deliver(skip: 0..65_535, length: 1..65_535) {
    delivered <- delivered + length
    unread <- unread + length
}

# Hand the user octets from the front of the receive buffer. `urgent`: more urgent data remains.
action take(length: length, push: bool, urgent: bool) { unread <- unread - length }

# Empty the send buffer and forget the held segments.
action flush { Host.awaited <- 0 }

# Empty the receive buffer.
action discard { unread <- 0 }

# SND.UNA has moved on by `length`: a chance to measure the round trip.
action acknowledged(length: 1..MAX_BUFFER + 2) {
    Host.awaited <- Host.awaited - length
    Host.told_too_early <-
        Host.told_too_early or not set(SND.MSS) or transmitted - released > Host.awaited
}

# A retransmission or a probe timed out: back off, and measure nothing that is now in flight.
action back_off { if not running RETRANSMISSION { Host.back_offs_due <- Host.back_offs_due - 1 } }
