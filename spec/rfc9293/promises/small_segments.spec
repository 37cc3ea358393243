# Nagle's algorithm and silly windows (RFC 9293 3.7.4 and 3.8.6.2).

def nagle_lets_it_go = no_delay or sequence_in_flight == 0

# While text is in flight, Nagle's algorithm lets no small segment out, until the user has closed.
invariant nagle_holds_small_segments on OUTPUT cite "RFC 9293 3.7.4":
    0 < new_text_sent < old(least_full_segment) implies old(nagle_lets_it_go or state in has_our_fin)

# A small segment is all that there is, or a good part of the largest window: the RFC suggests half.
invariant no_silly_segments on OUTPUT cite "RFC 9293 3.8.6.2.1" {
    when 0 < new_text_sent < old(least_full_segment) and unsent > 0 {
        4 * new_text_sent >= MAX.SND.WND
        convention waits_for_half_the_window: 2 * new_text_sent >= MAX.SND.WND
    }
}

# A long send is a whole burst, all that there is, or else whole packets.
convention invariant text_goes_in_whole_packets on OUTPUT cite "RFC 9293 3.7" {
    when new_text_sent > 0 and not probes_the_path and not old(has_blocks_to_report) {
        old(sendable >= burst_size) implies new_text_sent == old(burst_size)
        old(sendable < burst_size) implies new_text_sent ==
            old(if sendable == unsent and nagle_allows then unsent else whole_packets(sendable))
    }
}

def is_packets(n: length) = n == SND.MSS or n == 2 * SND.MSS or n == 3 * SND.MSS or n == 4 * SND.MSS
    or n == 5 * SND.MSS or n == 6 * SND.MSS or n == 7 * SND.MSS or n == 8 * SND.MSS
    or n == 9 * SND.MSS or n == 10 * SND.MSS or n == 16 * SND.MSS or n == 32 * SND.MSS

# Those are the most that there are of 1 to 10, 16 and 32.
convention invariant few_sends_take_the_packets on OUTPUT cite "RFC 9293 3.7" {
    when new_text_sent > 0 and not probes_the_path
        and old(not has_blocks_to_report and SND.MSS =< sendable < min(burst_size, unsent))
    {
        is_packets(new_text_sent)
        old(sendable) < new_text_sent + SND.MSS or new_text_sent == 32 * SND.MSS
            or new_text_sent == 16 * SND.MSS and old(sendable) < 32 * SND.MSS
            or new_text_sent == 10 * SND.MSS and old(sendable) < 16 * SND.MSS
    }
}

def text_that_may_go = min(unsent, room_at_the_peer, congestion_room_at_least)

# Text goes as soon as there is a full segment of it with room in both windows, or all of it may go.
# Only pacing holds it back.
amend invariant text_is_not_held_back on idle in sending cite "RFC 9293 3.8.6.2.1" {
    when unsent > 0 and not running NEXT-BURST {
        text_that_may_go < SND.MSS
        nagle_lets_it_go implies text_that_may_go < unsent
        convention sends_half_a_window:
            nagle_lets_it_go and text_that_may_go > 0 implies 2 * text_that_may_go < MAX.SND.WND
        convention closing_ends_nagle: state in has_our_fin implies text_that_may_go < unsent
    }
}

# When the override timer expires, what fits in the window goes.
invariant the_override_timer_sends_what_fits on PERSIST-TIMEOUT cite "RFC 9293 3.8.6.2.1":
    new_text_sent >= old(min(unsent, room_at_the_peer, SND.MSS))

def window_gained = RCV.WND - old(RCV.WND)

# The window's right edge moves by a segment, or by a good part of the buffer, such as half.
invariant window_opens_in_large_steps on RECEIVE in receiving cite "RFC 9293 3.8.6.2.2" {
    window_gained > 0 implies window_gained >= SND.MSS or 4 * window_gained >= RCV.BUFF
    convention opens_by_a_segment_or_half: some take (true) implies (window_gained > 0) ==
        (min(RCV.BUFF, 2 * SND.MSS) =< 2 * (RCV.BUFF - RCV.USER - old(RCV.WND)))
}
