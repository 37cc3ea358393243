# The probe timer is not armed during a recovery. RFC 8985 7.2 asks for probes only outside one.

include "tcp9293"

amend output await_tail
    when not running LOSS-PROBE and not all_acknowledged and not tail_probed and not recovering
        and sacking and syn_acknowledged and SND.WND > 0 and pto > 0
{
    inherited
}
