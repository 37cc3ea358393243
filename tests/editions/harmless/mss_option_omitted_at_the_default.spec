# A SYN has no MSS option if it would only state the default. RFC 9293 3.7.1 asks for the option
# when the size differs (SHLD-5), and otherwise leaves it free (MAY-3).

include "tcp9293"

amend step fill_in_mss {
    if OUT.SYN and link_mss != default_mss { OUT.MSS <- link_mss }
}
