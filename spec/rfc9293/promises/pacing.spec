# Pacing (RFC 9937 6.4 and RFC 9406 4.3 recommend it).

# Text waits only after other text, and no longer than the runtime asks.
invariant pauses_are_short on any cite "RFC 9937 6.4" {
    every started NEXT-BURST (0 < milliseconds =< pacing_pause)
    started NEXT-BURST implies some sent (OUT.DATA > 0)
}

# It does wait, but for the retransmission that begins a recovery. A scenario shows the wait begin.
convention invariant text_is_paced on OUTPUT cite "RFC 9937 6.4" {
    every started NEXT-BURST (milliseconds == pacing_pause)
    some sent (OUT.DATA > 0) and old(running NEXT-BURST) implies
        recovery_begins or repairs_an_mtu_probe
}
