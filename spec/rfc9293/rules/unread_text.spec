# Text that was acknowledged is the user's, however the connection ends. RFC 9293 3.10.7.4 would
# flush it on a RST, and so lose the reply of a server that answers and then resets.

amendment keep_unread_text cite "RFC 9293 3.10.3" {
    amend proc abort_connection {
        delete_tcb
    }

    amend step abort_delete cite "RFC 9293 3.10.5" {
        empty_inbox
        inherited
    }

    # When an incarnation ends, the send buffer and the held segments go with it.
    amend invariant buffers_end_with_the_incarnation on any in has_our_syn cite "RFC 9293 3.10" {
        some flush (true) == (state in (CLOSED, LISTEN))
        some discard (true) implies old(unread) > 0
    }

    # Once synchronized, no segment or timeout takes text away from the user: only its calls do.
    invariant only_the_user_gives_up_text
        on SEGMENT, ICMP-ERROR, USER-TIMEOUT, KEEP-ALIVE-TIMEOUT, TIME-WAIT-TIMEOUT
        in synchronized cite "RFC 9293 3.10.3":
        nothing discard and unread >= old(unread)

    scenario "a reply outlives the reset that follows it" after "established at 100 and 300"
        cite "RFC 9293 3.10.3"
    {
        A: SEND
        ESTABLISHED --> <SEQ=100><ACK=300><DATA=1><CTL=ACK> --> ESTABLISHED
        A: ABORT
        CLOSED      --> <SEQ=101><CTL=RST>                  --> CLOSED
        B: told "connection reset"
        B: RECEIVE returns "ok"
        B: RECEIVE returns "error: connection does not exist"
    }
}
