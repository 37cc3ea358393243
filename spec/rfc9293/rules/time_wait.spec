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

    # Whether the incarnation that is opening takes the sockets of one that was in TIME-WAIT,
    input replaces_an_incarnation: bool example false changed by nothing

    # and that one's SND.NXT.
    input replaced_snd_nxt: seq example 0 changed by nothing

    # The new numbers begin beyond the old ones, even if those ran faster than the clock.
    amend proc choose_iss cite "RFC 9293 3.6.1" {
        inherited
        if replaces_an_incarnation and not ISS > replaced_snd_nxt {
            ISS <- replaced_snd_nxt + 2**16
            SND.UNA <- ISS
            SND.NXT <- ISS + 1
        }
    }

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
