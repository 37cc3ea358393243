# An arriving segment that begins with old text is answered and dropped, new part and all; RFC 9293
# 3.10.7.4 takes the new part. A peer that repeats a longer segment unchanged never gets further.
# Modelled on the stall in Mbed OS issue 4140, and on Zephyr issue 47240.

include "tcp9293"

amend step check_text {
    if SEG.DATA > 0 and text_start < RCV.NXT {
        ack_due <- true
        return
    }
    inherited
}
