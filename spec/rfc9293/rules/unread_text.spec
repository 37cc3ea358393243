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
}
