# An old duplicate must not draw a RST that cuts TIME-WAIT short.

amendment protect_time_wait cite "RFC 1337" {
    on SEGMENT {
        step ignore_rst_in_time_wait before challenge_rst in TIME-WAIT cite "RFC 1337 3" {
            if SEG.RST { return }
        }
    }
}
