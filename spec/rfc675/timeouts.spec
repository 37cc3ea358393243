# Timeouts (RFC 675 4.3.2, 4.3.5 and 4.4.5).

on COLLISION-TIMEOUT {
    step try_again in UNSYNC cite "RFC 675 4.3.2" {
        synchronize
        return
    }

    step no_collision in NO-TCB, has_our_syn cite "RFC 675 4.3.2" {
        impossible
    }
}

on RETRANSMISSION-TIMEOUT {
    # Choice: one timer serves the connection, and repeats the oldest packet.
    step retransmit in SYN-SENT, SYN-RECEIVED, ESTABLISHED cite "RFC 675 4.4.5" {
        back_off
        if state == SYN-SENT {
            send_syn
        } else if state == SYN-RECEIVED {
            send_syn_ack
        } else if int_sent {
            send_int
        } else if unacked > 0 {
            send_text(0, min(unacked, packet_size))
        }
        start RETRANSMISSION for rto
    }

    step nothing_to_retransmit in NO-TCB, UNSYNC, closing cite "RFC 675 4.4.5" {
        impossible
    }
}

on USER-TIMEOUT {
    step nothing_to_wait_for in NO-TCB, FIN-RECEIVED cite "RFC 675 4.4.5" {
        impossible
    }

    # The TCP keeps trying. Whether to give up is for the user to say.
    step notify_user in usable cite "RFC 675 2.3.2" {
        if has_work {
            if interrupts > 0 {
                signal "INTERRUPT: ELT 9 retransmission timeout"
            } else {
                signal "SEND: ELT 9 retransmission timeout"
            }
            start USER for user_timeout
        }
    }

    step give_up_handshake in SYN-RECEIVED cite "RFC 675 4.3.6" {
        forget_syn
    }

    # It bears the oldest number, so that an error in reply refers to a current packet.
    step query_peer in ESTABLISHED cite "RFC 675 4.3.3" {
        send <SEQ=SND.LEFT><FUNCTION=query>
    }

    step give_up_close in FIN-WAIT cite "RFC 675 4.3.5" {
        finish_close
    }
}
