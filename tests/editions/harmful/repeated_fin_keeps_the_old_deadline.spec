# A repeated FIN in TIME-WAIT gets its ACK, but the 2 MSL do not start again (RFC 9293 3.10.7.4).
# The TCB can go while the peer still repeats its FIN: it is reset, or the FIN meets a successor.
# Modelled on Tricep issue 104.

include "tcp9293"

amend proc notice_repeated_fin { }
