# If the peer offers a shift of 0, our SYN-ACK omits the option, yet we still scale our windows.
# RFC 7323 2.2 allows that only if both sent it; the peer sees a small fraction of a large window.
# Modelled on a fault that was pointed out in the review of NuttX pull request 4070.

include "tcp9293"

amend step offer_window_scale {
    if OUT.SYN and (SND.SHIFT > 0 or not OUT has ACK) { OUT.WS <- wanted_shift }
}
