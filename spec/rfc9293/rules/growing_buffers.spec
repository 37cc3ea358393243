# Buffers grow with the path, unless the user has sized them. The runtime measures what is needed,
# and keeps the sum within its limit.

amendment growing_buffers cite "RFC 7323 2.3" {
    # The scale is fixed by the SYN, so it must allow for growth: this, for up to 16 MiB.
    const SHIFT_FOR_GROWTH = 8

    input receive_buffer_grows: bool example false changed by nothing

    # The size that the runtime has granted the receive buffer since OPEN, or 0.
    input receive_buffer_granted: 0..MAX_BUFFER example 0 changed by deliver

    amend input send_buffer: 1..MAX_BUFFER example 100 changed by acknowledged

    fields request {
        RCV.GROWS: bool = false
    }

    on OPEN {
        step allow_for_growth before open_new in CLOSED cite "RFC 7323 2.3" {
            RCV.GROWS <- receive_buffer_grows
        }
    }

    # A small buffer keeps its fine scale, and so cannot grow far.
    amend def wanted_shift =
        if RCV.GROWS and RCV.BUFF >= 2**16 then max(inherited, SHIFT_FOR_GROWTH) else inherited

    on RECEIVE {
        step grow_receive_buffer before receive_text in receiving cite "RFC 7323 2.3" {
            if receive_buffer_granted > RCV.BUFF and RCV.GROWS and RCV.USER > 0 and syn_acknowledged {
                RCV.BUFF <- max(RCV.BUFF, min(receive_buffer_granted, 65_535 << RCV.SHIFT, MAX_RECEIVE))
            }
        }
    }
}
