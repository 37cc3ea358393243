# Offers the smallest shift that covers the receive buffer. RFC 7323 2.2 and 2.3 leave the shift
# to the receiver, up to 14.

include "tcp9293"

amend def wanted_shift =
    if RCV.BUFF < 2**16 then 0
    else if RCV.BUFF < 2**17 then 1
    else if RCV.BUFF < 2**18 then 2
    else if RCV.BUFF < 2**19 then 3
    else if RCV.BUFF < 2**20 then 4
    else if RCV.BUFF < 2**21 then 5
    else if RCV.BUFF < 2**22 then 6
    else if RCV.BUFF < 2**23 then 7
    else if RCV.BUFF < 2**24 then 8
    else if RCV.BUFF < 2**25 then 9
    else if RCV.BUFF < 2**26 then 10
    else if RCV.BUFF < 2**27 then 11
    else if RCV.BUFF < 2**28 then 12
    else 13
