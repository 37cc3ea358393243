# PSH is also set on a segment that ends the send buffer. RFC 9293 3.9.1.2 describes this practice;
# PSH is no record marker, and every PUSH of the user's is still sent.

include "tcp9293"

amend step fill_in_text {
    inherited
    if OUT.DATA > 0 and OUT.OFFSET + OUT.DATA == buffered { OUT.PSH <- true }
}
