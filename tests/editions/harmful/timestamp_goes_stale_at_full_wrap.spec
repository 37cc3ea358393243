# TS.Recent is trusted for a whole turn of the clock, not 24 days (RFC 7323 5.5). After 25 to 49
# idle days the sign has flipped, PAWS refuses every segment, and the connection freezes.

include "tcp9293"

amend const STALE_TIMESTAMP = 2**32
