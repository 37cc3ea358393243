# Nagle's algorithm, and the avoidance of silly windows at both ends.

amendment sender_avoids_small_segments cite "RFC 9293 3.8.6.2.1" {
    # Whether the user has turned Nagle's algorithm off (RFC 9293 3.7.4).
    input no_delay: bool example false changed by nothing

    def sendable = min(unsent, usable_window, congestion_room)
    def nagle_allows = no_delay or all_acknowledged or state in has_our_fin

    # Whole packets, without a division. Each `send` costs much, so the usual numbers take one.
    def whole_packets(most: 0..65_535) =
        if most < 2 * SND.MSS then min(most, SND.MSS)
        else if most < 3 * SND.MSS then 2 * SND.MSS
        else if most < 4 * SND.MSS then 3 * SND.MSS
        else if most < 5 * SND.MSS then 4 * SND.MSS
        else if most < 6 * SND.MSS then 5 * SND.MSS
        else if most < 7 * SND.MSS then 6 * SND.MSS
        else if most < 8 * SND.MSS then 7 * SND.MSS
        else if most < 9 * SND.MSS then 8 * SND.MSS
        else if most < 10 * SND.MSS then 9 * SND.MSS
        else if most < 16 * SND.MSS then 10 * SND.MSS
        else if most < 32 * SND.MSS then 16 * SND.MSS
        else 32 * SND.MSS

    # A full segment, all that is queued, or half the largest window. All data counts as pushed.
    def worth_sending(length: length) =
        length >= SND.MSS
        or length > 0 and nagle_allows and (length == unsent or 2 * length >= MAX.SND.WND)

    amend output text when unsent > 0 and worth_sending(sendable) cite "RFC 9293 3.8.6.2.1" {
        let most = burst_size
        let length = min(sendable, most)
        if length == most or length == unsent and nagle_allows {
            send_new_text(length)
        } else {
            send_new_text(whole_packets(length))
        }
    }

    # The probe timer is the override timer, too: what fits in the window goes out after all.
    amend step probe_window cite "RFC 9293 3.8.6.2.1" {
        if unsent > 0 and usable_window > 0 {
            send_new_text(min(unsent, usable_window, SND.MSS))
        } else {
            inherited
        }
    }
}

# The right edge stays until it can move by a segment, or by half the buffer.
amendment receiver_avoids_small_windows cite "RFC 9293 3.8.6.2.2" {
    amend proc open_window {
        let gain = RCV.BUFF - RCV.USER - RCV.WND
        if gain >= SND.MSS or 2 * gain >= RCV.BUFF { inherited }
    }
}
