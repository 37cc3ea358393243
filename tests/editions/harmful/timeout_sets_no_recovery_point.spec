# A timeout records no recovery point (against RFC 6582 3.2 step 4, RFC 6675 5.1), so the repairs
# that follow it start a fast recovery in place of slow start, for the very same loss.

include "tcp9293"

remove step recover_from_timeout
