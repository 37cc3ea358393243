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
}
