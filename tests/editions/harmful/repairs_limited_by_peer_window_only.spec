# Holes are resent while pipe is below the peer's window, not cwnd (RFC 6675 5, step C).
# After heavy loss or a timeout the whole flight goes into the congested path at once.

include "tcp9293"

amend output lost_text when lost_length > 0 and (not recovering or pipe < max(cwnd, SND.WND)) {
    inherited
}
