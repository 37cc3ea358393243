# At most eight packets go to the link in one send. RFC 9293 3.7 leaves the packaging to the
# sender; the windows still decide how much goes out.

include "tcp9293"

amend def burst_size = min(inherited, 8 * SND.MSS)
