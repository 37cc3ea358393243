# The quoted SEQ is tested like an ACK, one off from RFC 5927 4.1. Errors about the SYN or the
# oldest segment are ignored (RFC 9293 MUST-54), so a lone large segment meets a black hole.

include "tcp9293"

amend step check_quoted_sequence {
    if complaint == source_quench or not SND.UNA < sequence =< SND.NXT { return }
}
