# Blocks are attached if SACK is on locally, whether or not the peer's SYN permitted them.
# RFC 2018 4 says MUST NOT: a peer without SACK gets an option that it never agreed to.

include "tcp9293"

amend step offer_or_report_sack {
    if OUT.SYN {
        OUT.SACK_PERMITTED <- if OUT has ACK then sacking else offer_sack
    } else if not OUT.RST and OUT.DATA == 0 {
        OUT.REPORT <- offer_sack
    }
}
