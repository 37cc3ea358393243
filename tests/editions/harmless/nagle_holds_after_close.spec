# The last small segment waits for the outstanding ACK even after CLOSE. That is Nagle's rule as
# RFC 9293 3.7.4 gives it, "regardless of the PSH bit"; an exception for CLOSE is optional.

include "tcp9293"

amend def nagle_allows = no_delay or all_acknowledged
