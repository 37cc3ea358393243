# The IPv6 default MSS is 1280 less the IP header only. RFC 9293 3.7.1 (MUST-15) says 1220: a
# peer that sent no MSS option gets packets of 1300 octets, too big for a minimal path.

include "tcp9293"

amend def default_mss = if ipv6 then 1240 else 536
