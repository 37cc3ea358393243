# If the peer's FIN comes while ours still waits behind text, ours is not sent from CLOSING.
# RFC 9293 3.10.4 has a FIN follow the queued text; without it neither end finishes closing.
# Modelled on smoltcp pull request 398.

include "tcp9293"

amend def fin_is_next = inherited and state != CLOSING
