# What the rules take from the runtime, and what they ask of it. The proofs hold for all values
# of each input; the examples serve scenarios and searches.
#
# Replies and signals are the messages of 2.4: "ok", or the flags, code and words of an event. A
# signal that names a call is about the oldest such request, and "ok" hands that back; with
# "every", all are handed back. A call that returns "queued" is made again when its turn has come.

event OPEN(listen: bool = false, timeout: duration = 30_000) from user
event SEND(length: length = 1, eol: bool = false, timeout: 0..2**40 = 0) from user
event RECEIVE(length: length = 100) from user
event INTERRUPT from user
event CLOSE from user
event STATUS from user

# A special function for the foreign TCP as a whole, sent to its socket zero (RFC 675 3.2).
event SPECIAL(function: function, length: octets = 0) from user

event PACKET from network

# The reassembler takes a packet off the receive packet queue: to copy it, or because it is stale.
event REASSEMBLE from held
    when state == ESTABLISHED and has_text and text_start =< RCV.LEFT
         and (vacant > 0 or text_end =< RCV.LEFT)

# A fresh initial sequence number from the clock (RFC 675 4.3.1).
input new_isn: seq example 100, 300 step 100 changed by nothing

# The retransmission timeout, with any back-off.
input rto: 1..120_000 example 1000

# How long to wait after a collision. It should vary, and outlast the peer's retransmission timeout
# at least now and then: see weaknesses.spec.
input collision_delay: 1..120_000 example 1000

# The most text that the link takes in one packet.
input packet_size: 1..65_535 example 1448

# How much text the receive packet queue holds.
input receive_window: 1..65_535 example 50

# Whether the calling process may use this connection.
input authorized: bool example true

# Whether there is room for another TCB.
input room: bool example true

# Take the oldest SEND buffer into service.
action queue(length: length)

# Drop acknowledged octets from the front of the SEND buffer.
action release(length: octets)

# Drop all of the SEND buffer.
action drop_text

# Copy `length` octets of the packet's text to the RECEIVE buffer, leaving out the first `skip`.
action deliver(skip: octets, length: 1..65_535) { letter_read <- letter_read + length }

# The RECEIVE buffer is complete. `eol`: a letter ends with it.
action take(length: length, eol: bool)

# Drop what is in the RECEIVE buffer.
action discard

# Empty the receive packet queue.
action flush

# Fill in the foreign socket from the arriving packet.
action bind

# Put the foreign socket back as OPEN gave it.
action unbind

# Hand the text of the arriving echo reply to whoever asked for it.
action echoed

# Something new has left with nothing before it, so the next ACK measures a round trip.
action time_round_trip

# SND.LEFT has moved on.
action acknowledged

# A retransmission timed out: back off, and measure nothing that is now in flight.
action back_off
