# ICMP errors about a segment that this connection sent.

amendment icmp_errors cite "RFC 9293 3.9.2.2" {
    # IPv4's least MTU, less the two headers (RFC 1191 3).
    const LEAST_MSS = 28

    type complaint = soft_error | hard_error | too_big | source_quench

    # `sequence` is the SEQ of the quoted segment. `path_mss` is the reported MTU less the headers.
    event ICMP-ERROR(complaint: complaint, sequence: seq, path_mss: 0..65_535 = 0) from host

    # SND.MSS is smaller now: count all that is in flight as lost, but not as congestion. Slow start
    # leads from one segment back to the window that there was.
    action path_shrank { Host.segment_size <- SND.MSS }

    amend input burst: 0..65_535 example 0 changed by acknowledged, path_shrank

    on ICMP-ERROR {
        step icmp_without_connection in CLOSED, LISTEN cite "RFC 9293 3.9.2.2" {
            return
        }

        # A blind attacker would have to guess a sequence number that is in flight.
        step check_quoted_sequence in has_our_syn cite "RFC 5927 4.1" {
            if complaint == source_quench or not SND.UNA =< sequence < SND.NXT { return }
        }

        step lower_path_mtu in has_our_syn cite "RFC 1191 6.4" {
            if complaint == too_big {
                let size = max(1, max(path_mss, LEAST_MSS) - option_space)
                if syn_acknowledged and size < SND.MSS {
                    SND.MSS <- size
                    to_recover <- SND.NXT - SND.UNA
                    resending_all <- true
                    path_shrank
                    resend_oldest
                }
                return
            }
        }

        step fail_to_open in SYN-SENT, SYN-RECEIVED cite "RFC 9293 3.9.2.2" {
            if complaint == hard_error {
                if opened_passively {
                    return_to_listen
                } else {
                    signal "connection refused"
                    abort_connection
                }
                return
            }
        }

        # Once synchronized, even a hard error is only advice (RFC 5927 5.2).
        step report_soft_error in has_our_syn cite "RFC 9293 3.9.2.2" {
            signal "destination unreachable"
        }
    }
}
