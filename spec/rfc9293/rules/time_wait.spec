# An old duplicate must not draw a RST that cuts TIME-WAIT short.

amendment protect_time_wait cite "RFC 1337" {
    on SEGMENT {
        step ignore_rst_in_time_wait before validate_rst in TIME-WAIT cite "RFC 1337 3" {
            if SEG.RST { return }
        }
    }
}

# A client that reuses its port need not wait 2 MSL: its SYN is plainly newer than the old stream.
amendment reopen_from_time_wait cite "RFC 9293 3.6.1" {
    # Whether a listener on this port would take the arriving SYN.
    input listening: bool example false changed by nothing

    # Present the SYN to that listener.
    action reopen

    def syn_is_newer =
        if stamping and SEG has TSval and SEG.TSval != TS.Recent then SEG.TSval > TS.Recent
        else SEG.SEQ > RCV.NXT

    def reopens = SEG.SYN and not SEG.RST and not SEG has ACK and syn_is_newer and listening

    on SEGMENT {
        step accept_new_incarnation before check_sequence in TIME-WAIT cite "RFC 9293 3.6.1" {
            if reopens {
                delete_tcb
                reopen
                return
            }
        }
    }
}
