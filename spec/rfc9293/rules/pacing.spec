# Text is spread over the round trip. The runtime sets the rate, and sizes `burst` to match, so a
# fast link keeps its large segments.

amendment paced_sending cite "RFC 9937 6.4" {
    # How long to wait after the text that was just sent; 0 if more may follow at once.
    input pacing_pause: 0..240_000 example 0 changed by send

    fields tcb {
        timer NEXT-BURST
    }

    proc keep_pace {
        if pacing_pause > 0 { start NEXT-BURST for pacing_pause }
    }

    amend output text when inherited and not running NEXT-BURST {
        inherited
        keep_pace
    }

    # The retransmission that begins a recovery does not wait.
    amend output lost_text when inherited and not (recovering and running NEXT-BURST) {
        inherited
        keep_pace
    }

    on NEXT-BURST-TIMEOUT {
        step resume_sending cite "RFC 9937 6.4" {
            return
        }
    }
}
