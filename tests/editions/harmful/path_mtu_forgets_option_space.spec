# The MSS from a too-big message leaves no room for options (RFC 9293 3.7.1, MUST-16). With
# timestamps, packets stay 12 octets over the path MTU and the transfer hangs.

include "tcp9293"

amend step lower_path_mtu {
    if complaint == too_big {
        let size = max(path_mss, LEAST_MSS)
        if syn_acknowledged and size < SND.MSS {
            SND.MSS <- size
            to_recover <- SND.NXT - SND.UNA
            path_shrank
            resend_oldest
        }
        return
    }
}
