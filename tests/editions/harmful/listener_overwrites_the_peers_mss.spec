# After a passive open, the link's own size replaces the MSS that the peer announced.
# Segments exceed what the peer takes (RFC 9293 3.7.1, MUST-16), and may never get through.
# Modelled on picoTCP issue 373.

include "tcp9293"

amend proc accept_syn {
    inherited
    if state == LISTEN { SND.MSS <- max(1, link_mss - option_space) }
}
