# What the layout's `text_and_options_fit_the_mss` rests on.

# SND.MSS is what the MSS leaves after `option_space`, so that cannot grow unless SND.MSS shrinks.
lemma options_keep_to_their_space on any in has_peer_syn cite "RFC 9293 3.7.1":
    state in has_peer_syn and SND.MSS > 1
        implies SND.MSS + option_space =< old(SND.MSS + option_space)

# At first SND.MSS and `option_space` together are within the MSS, unless that has no room for text.
lemma the_space_is_set_aside on SEGMENT in LISTEN, SYN-SENT cite "RFC 9293 3.7.1":
    state in has_peer_syn and SND.MSS > 1 implies
        SND.MSS + option_space =< min(if SEG has MSS then SEG.MSS else default_mss, link_mss)
