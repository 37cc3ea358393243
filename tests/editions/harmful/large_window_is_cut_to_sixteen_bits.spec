# A window too large for its field loses its high bits instead of being capped. Without scaling,
# 128 KiB of room reads as none and the stream stalls (RFC 9293 3.1, Window, and 3.8.6).
# Modelled on mTCP issue 43.

include "tcp9293"

def wide_window = if OUT.SYN then RCV.WND else RCV.WND >> RCV.SHIFT

amend def advertised_window = wide_window - 65_536 * (wide_window / 65_536)
