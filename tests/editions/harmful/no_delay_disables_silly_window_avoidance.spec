# Turning Nagle off also turns off the sender's SWS avoidance (RFC 9293 3.8.6.2.1, MUST-38).
# A bulk sender fills every sliver of window, and the stream decays into tiny segments.

include "tcp9293"

amend def worth_sending(length: length) = inherited or no_delay and length > 0
