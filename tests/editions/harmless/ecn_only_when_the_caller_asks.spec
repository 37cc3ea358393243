# ECN is granted to a peer that asks a listener for it, but never asked for in an active open.
# RFC 3168 6.1.1 obliges no host to send an ECN-setup SYN.
# Modelled on FreeBSD's passive setting, net.inet.tcp.ecn.enable=2, as described in D21011.

include "tcp9293"

amend proc accept_syn {
    inherited
    if state != LISTEN { ecn <- false }
}

amend step mark_ecn {
    if not OUT.SYN or OUT has ACK { inherited }
}

# Induction has to be told that these rules never ask.
lemma never_asks_for_ecn: not Asked.ecn
