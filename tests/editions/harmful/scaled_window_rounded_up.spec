# The scaled window is rounded up, with no spare buffer behind it (against RFC 7323 2.3).
# The peer is offered room that is not there: a full buffer's last octets are dropped.

include "tcp9293"

amend def advertised_window =
    if OUT.SYN or RCV.WND == 0 then inherited
    else min(((RCV.WND - 1) >> RCV.SHIFT) + 1, 65_535)
