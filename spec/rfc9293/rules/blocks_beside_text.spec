# SACK blocks go on segments with text too. They take their room from the text.

amendment blocks_beside_text cite "RFC 2018 4" {
    def has_blocks_to_report = sacking and blocks_to_report > 0

    # All that the header has left, so that the blocks fit beside any other option.
    def space_for_blocks = 40 - 12 * one_if(stamping)

    on send {
        step report_beside_text before count_sack_blocks cite "RFC 2018 4" {
            if OUT.DATA > 0 and not OUT.SYN and has_blocks_to_report
                and OUT.DATA + space_for_blocks =< SND.MSS
            {
                OUT.REPORT <- true
            }
        }
    }

    amend output text {
        if has_blocks_to_report and SND.MSS > 2 * space_for_blocks {
            send_new_text(min(sendable, SND.MSS - space_for_blocks))
        } else {
            inherited
        }
    }

    # A full retransmission has no room for blocks, so an ACK that is due with them goes first.
    output ack_with_blocks before lost_text in sending
        when ack_due and lost_length > 0 and has_blocks_to_report cite "RFC 2018 4"
    {
        send_ack
    }
}
