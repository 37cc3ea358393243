# A client that opens many connections to one server runs out of ports long before 2 MSL are over.
# Timestamps tell the incarnations apart: the peer admits the new SYN (RFC 6191 2), and PAWS
# refuses what is left of the old one.

amendment reuse_ports cite "RFC 6191 2" {
    # The longest tick of a timestamp clock (RFC 7323 5.4). By then both ends' clocks have moved.
    const SLOWEST_TICK = 1000

    # An active OPEN would like this connection's pair of sockets.
    event SOCKETS-WANTED from host

    on SOCKETS-WANTED {
        step make_way in TIME-WAIT cite "RFC 6191 2" {
            if stamping and offer_timestamps and clock - ts_recent_at >= SLOWEST_TICK { delete_tcb }
        }

        step keep_sockets cite "RFC 9293 3.6.1" {
            return
        }
    }

    transitions cite "RFC 6191 2" {
        TIME-WAIT -> CLOSED on SOCKETS-WANTED
    }

    # Sockets are given up only from TIME-WAIT, only if both incarnations have timestamps, and just
    # when a second has passed since the peer's last one. The peer hears nothing of it.
    invariant sockets_are_reused_only_when_safe on SOCKETS-WANTED cite "RFC 7323 5.4" {
        (state != old(state)) ==
            old(state == TIME-WAIT and stamping and offer_timestamps and clock >= ts_recent_at + 1000)
        nothing sent and nothing discard
    }
}
