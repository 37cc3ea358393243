# Windows beyond 65,535 octets.

amendment window_scaling cite "RFC 7323 2" {
    const MAX_SHIFT = 14
    amend const MAX_WINDOW = 2**30

    segment {
        WS: optional 0..255             # The window scale option.
    }

    wire { option 3 "Window Scale" { WS "shift.cnt": 8 } }

    fields tcb {
        scaling: bool = false           # Both SYNs had the option.
        SND.SHIFT: 0..MAX_SHIFT = 0
        RCV.SHIFT: 0..MAX_SHIFT = 0
    }

    # Enough for the whole receive buffer.
    def wanted_shift =
        if RCV.BUFF < 2**16 then 0
        else if RCV.BUFF < 2**20 then 4
        else if RCV.BUFF < 2**23 then 7
        else if RCV.BUFF < 2**26 then 10
        else 13

    amend proc accept_syn {
        inherited
        if SEG has WS {
            scaling <- true
            SND.SHIFT <- min(SEG.WS, MAX_SHIFT)
            RCV.SHIFT <- wanted_shift
        }
    }

    # The window in a SYN is never scaled.
    amend def offered_window = if SEG.SYN then SEG.WND else SEG.WND << SND.SHIFT
    amend def advertised_window = min(if OUT.SYN then RCV.WND else RCV.WND >> RCV.SHIFT, 65_535)

    on send {
        step offer_window_scale cite "RFC 7323 2.2" {
            if OUT.SYN and (scaling or not OUT has ACK) { OUT.WS <- wanted_shift }
        }
    }
}
