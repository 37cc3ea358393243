# The user is warned after five retransmissions. RFC 9293 3.8.3 asks that R1 be at least three.

include "tcp9293"

amend const R1 = 5
