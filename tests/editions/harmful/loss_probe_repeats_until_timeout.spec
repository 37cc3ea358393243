# The probe timer is armed again after a probe, with no ACK between. RFC 8985 7.3 allows one probe
# in flight; this sends one every two round trips into a dead path, outside cwnd.

include "tcp9293"

amend output await_tail
    when not running LOSS-PROBE and not all_acknowledged
        and sacking and syn_acknowledged and SND.WND > 0 and pto > 0
{
    inherited
}
