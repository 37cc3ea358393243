# Without timestamps, a SYN reopens TIME-WAIT if it is beyond the old IRS, not the old stream's
# end (RFC 6191 2). Delayed text of the old connection can land in the new one's window.

include "tcp9293"

amend def syn_is_newer =
    if stamping and SEG has TSval and SEG.TSval != TS.Recent then SEG.TSval > TS.Recent
    else SEG.SEQ > IRS
