# The reassembler (RFC 675 4.4.3, Figure 2.3). Text is acknowledged only as it enters a buffer of
# the user's, so the window need never close: it stands still while the user takes nothing.

proc begin_letter {
    reading_from <- received
    letter_read <- 0
}

on REASSEMBLE {
    step drop_stale in ESTABLISHED cite "RFC 675 4.4.3" {
        if RCV.LEFT - text_start >= SEG.DATA { return }
    }

    step copy_text in ESTABLISHED cite "RFC 675 Figure 2.3" {
        let skip = RCV.LEFT - text_start
        let length = min(SEG.DATA - skip, vacant)
        deliver(skip, length)
        RCV.LEFT <- RCV.LEFT + length
        filled <- filled + length
        vacant <- vacant - length
        ack_due <- true
        received <- received + length
    }

    # A buffer goes back when it is full or its letter ends. The rest of the packet waits.
    step return_buffer in ESTABLISHED cite "RFC 675 Figure 2.3" {
        let whole_packet = RCV.LEFT == text_end
        let eol = whole_packet and SEG.EOL
        if eol or vacant == 0 {
            take(filled, eol)
            signal "RECEIVE: ok"
            filled <- 0
            vacant <- 0
        }
        if eol {
            letters_read <- letters_read + 1
            begin_letter
        }
        if not whole_packet { hold }
    }

    step nothing_to_reassemble in NO-TCB, UNSYNC, SYN-SENT, SYN-RECEIVED, closing
        cite "RFC 675 4.4.2"
    {
        impossible
    }
}
