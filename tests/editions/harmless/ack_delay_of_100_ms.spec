# ACKs wait up to 100 ms. RFC 9293 3.8.6.3 asks only for less than 0.5 s.

include "tcp9293"

amend const ACK_DELAY = 100
