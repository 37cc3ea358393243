# What PAWS is meant to give: stream integrity with no bound in octets on a segment's life.
#
# It is false. docs/paws.md has the run, which is too long for a search to find.
include "tcp9293"

protocol "TCP, under the premises of PAWS"

remove assume segment_lifetime

fields clocks {
    ghost now: count = 0                # The clock, when this end last sent.
    ghost octets_at_tick: count = 0     # What it had sent and received when that last changed.
    ghost went_back: bool = false
}

segment { ghost SENT_AT: count }

on sent {
    step read_clock {
        went_back <- went_back or clock < now
        if clock > now { octets_at_tick <- transmitted + delivered }
        now <- clock
        OUT.SENT_AT <- clock
    }
}

# Timestamps never decrease.
assume clock_goes_forward cite "RFC 7323 5.2": not A.went_back

# The clock ticks at least once for each 2**31 octets. The RFC counts only those that are sent.
assume clock_is_fast_enough cite "RFC 7323 5.4":
    A.transmitted + A.delivered - A.octets_at_tick < 2**31

# A segment dies within the MSL, long before the clock wraps.
assume clock_is_slow_enough in flight cite "RFC 7323 5.4": A.now - SEG.SENT_AT < MSL

# With timestamps agreed, each octet is delivered at its place, however often the numbers wrap.
pair invariant stream_integrity_across_wraps on SEGMENT, REASSEMBLE cite "RFC 7323 5":
    A.stamping and B.stamping implies every deliver (SEG.POSITION + skip == old(A.delivered))
