# How the duties of tcp793 change.

# Two tests come before all others: PAWS (RFC 7323 5.3), and a new SYN in TIME-WAIT (RFC 9293
# 3.6.1).
amend def current =
    if SEG.SYN then not (state == TIME-WAIT and reopens)
    else not stamping or SEG has TSval and not SEG.TSval < TS.Recent

# TIME-WAIT ignores resets (RFC 1337).
amend def heeds_resets = state != TIME-WAIT

# A challenge ACK may be held back by the rate limit (RFC 5961 7).
amend def may_answer = may_challenge

# The acknowledgment of text may be delayed (RFC 9293 3.8.6.3).
amend def will_acknowledge = inherited or owed > 0 and not got_fin

# A SYN on a synchronized connection is challenged, and delivers nothing.
amend invariant a_syn_in_the_window_is_an_error on SEGMENT in synchronized cite "RFC 5961 4.2":
    SEG.SYN and not SEG.RST and old(current and security_matches and may_challenge)
    implies ack_due and nothing deliver and unchanged(state)

# Text goes as soon as there is a full segment of it with room in both windows, or all of it may go.
amend invariant text_is_not_held_back on idle in sending cite "RFC 9293 3.8.6.2.1":
    unsent > 0 implies sendable < SND.MSS and not (nagle_allows and sendable == unsent)
