# The receive buffer's size (RFC 7323 2.3).

def buffer_grows = old(state) != CLOSED and state != CLOSED and not unchanged(RCV.BUFF)

# It never shrinks. It grows only if the user left its size to the stack, and only as far as the
# runtime has granted and the window field can say.
invariant the_buffer_grows_only_as_granted on any cite "RFC 7323 2.3":
    buffer_grows implies RCV.GROWS
        and old(RCV.BUFF) < RCV.BUFF =< min(receive_buffer_granted, 65_535 << RCV.SHIFT)

invariant growth_is_the_users_choice on OPEN in CLOSED cite "RFC 7323 2.3":
    succeeds implies RCV.GROWS == receive_buffer_grows

# A grant counts from the next RECEIVE, and the scale leaves room for 16 MiB.
convention invariant a_grant_is_used on RECEIVE in receiving cite "RFC 7323 2.3":
    some take (true) and RCV.GROWS and syn_acknowledged
        implies RCV.BUFF >= min(receive_buffer_granted, 65_535 << RCV.SHIFT, MAX_RECEIVE)

convention invariant the_scale_allows_for_growth on any cite "RFC 7323 2.3":
    every sent (OUT has WS and RCV.GROWS and RCV.BUFF >= 2**16 implies OUT.WS >= 8)

amend clause updates_below_half:
    not unchanged(RCV.WND) implies ack_due == (old(ack_due) or 2 * old(RCV.WND) =< RCV.BUFF)
