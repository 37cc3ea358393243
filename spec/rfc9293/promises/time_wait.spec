# TIME-WAIT (RFC 9293 3.6.1, RFC 1337 and RFC 6191).

# A segment with no part in the window delivers nothing. It changes no state either, unless it lies
# at the window's very edge, or is a new SYN that ends TIME-WAIT.
amend invariant unacceptable_segment_changes_nothing on SEGMENT in has_peer_syn
    cite "RFC 9293 3.6.1"
{
    when not old(may_end_time_wait) { inherited }
}

# TIME-WAIT outlasts the peer's last FIN by 2 MSL, and that FIN is acknowledged each time. PAWS
# comes first, so this is promised of a FIN with a current timestamp.
amend invariant time_wait_outlasts_the_last_fin on SEGMENT in TIME-WAIT cite "RFC 7323 5.3" {
    when not stamping or SEG has TSval and not old(timestamp_is_older) { inherited }
}

# No RST cuts TIME-WAIT short.
invariant time_wait_survives_resets on SEGMENT in TIME-WAIT cite "RFC 1337 3":
    SEG.RST implies state == TIME-WAIT

# Only a SYN that is plainly newer than the old stream ends TIME-WAIT, and it goes to the listener.
invariant only_a_newer_syn_ends_time_wait on SEGMENT cite "RFC 6191 2" {
    old(state == TIME-WAIT and same_security) and state != TIME-WAIT
        implies old(may_end_time_wait) and some reopen (true) and nothing sent and nothing discard
    some reopen (true) implies old(may_end_time_wait) and state == CLOSED
    convention reopens_when_it_may:
        old(may_end_time_wait and SEG.SEQ > RCV.NXT and (stamping or not SEG has TSval))
        implies some reopen (true)
}

# The ISS is the clock's, unless that is not beyond the numbers of the incarnation that it replaces.
amend clause iss_is_fresh: inherited or replaces_an_incarnation and not new_iss > replaced_snd_nxt

# An incarnation that follows TIME-WAIT begins beyond the largest number that the old one used.
invariant a_reopening_begins_beyond_the_old_numbers on OPEN, SEND, SEGMENT in CLOSED, LISTEN
    cite "RFC 9293 3.6.1":
    state in has_our_syn and replaces_an_incarnation implies ISS >= replaced_snd_nxt

transitions cite "RFC 6191 2" {
    TIME-WAIT -> CLOSED on SOCKETS-WANTED
}

def sockets_may_be_reused =
    state == TIME-WAIT and stamping and offer_timestamps and clock >= ts_recent_at + 1000

# Sockets are given up only from TIME-WAIT, only if both incarnations have timestamps, and only when
# a second has passed since the peer's last one. The peer hears nothing of it.
invariant sockets_are_reused_only_when_safe on SOCKETS-WANTED cite "RFC 7323 5.4" {
    unchanged(state) or old(sockets_may_be_reused)
    nothing sent and nothing discard
    convention reuses_sockets_when_it_may: old(sockets_may_be_reused) implies deleted
}
