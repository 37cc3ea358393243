# TCP Fast Open (RFC 7413): a client that has a server's cookie sends text on its SYN, and the server
# hands that to its user before the handshake is over. host.py makes and keeps the cookies.
#
#     tcpspec check fast_open.spec --host host.py
#     tcpspec serve echo:7 --spec fast_open.spec --host host.py --tun tun0 --addr 192.0.2.2/24
#
# A client gives the text to `open_connection(..., text=b"...")`. The server's reply waits for the end
# of the handshake.
include "tcp9293"

protocol "TCP with Fast Open"

amendment fast_open cite "RFC 7413 4" {
    const OUR_COOKIE_LENGTH = 8

    type cookie = 0..2**128 - 1
    type cookie_length = 0..16

    segment {
        COOKIE: optional cookie
        COOKIE_LENGTH: cookie_length    # In octets. An empty cookie asks for one.
    }

    wire { option 34 "Fast Open" { COOKIE "Cookie": 8 * COOKIE_LENGTH } }

    def is_cookie_length(n: cookie_length) = n >= 4 and n == 2 * (n / 2)

    # FastOpenEnabled. Whoever runs this edition accepts that text on a SYN may arrive twice.
    input fast_open_enabled: bool = true changed by nothing

    # What the server gives this client, and so expects of it.
    input valid_cookie: 0..2**64 - 1 example 7 changed by nothing

    # Whether PendingFastOpenRequests is within its limit.
    input few_are_pending: bool example true changed by count_as_pending

    # What the client has from this server; of no length if it has nothing.
    input cached_length: cookie_length example 0 changed by cache_cookie
    input cached_cookie: cookie
        where cached_length == 0 and cached_cookie == 0
            or cached_length == 4 and cached_cookie < 2**32
            or cached_length == 6 and cached_cookie < 2**48
            or cached_length == 8 and cached_cookie < 2**64
            or cached_length == 10 and cached_cookie < 2**80
            or cached_length == 12 and cached_cookie < 2**96
            or cached_length == 14 and cached_cookie < 2**112
            or cached_length == 16
        example 0 changed by cache_cookie
    input cached_mss: 0..65_535 example 536 changed by cache_cookie

    # Whether Fast Open has not lately failed on this path (RFC 7413 4.1.3.1).
    input path_is_clear: bool example true changed by note_failure

    action cache_cookie(cookie: cookie, length: cookie_length, mss: 0..65_535)
    action note_failure
    action count_as_pending

    fields tcb {
        cookie_due: bool = false        # The next SYN has the option. One that is resent does not.
        cookie_sent: bool = false
    }

    def tries_fast_open = fast_open_enabled and path_is_clear

    on send {
        step attach_cookie cite "RFC 7413 4.1.1" {
            if OUT.SYN and cookie_due {
                cookie_due <- false
                if OUT has ACK {
                    OUT.COOKIE <- valid_cookie
                    OUT.COOKIE_LENGTH <- OUR_COOKIE_LENGTH
                } else {
                    OUT.COOKIE <- cached_cookie
                    OUT.COOKIE_LENGTH <- cached_length
                    cookie_sent <- true
                }
            }
        }
    }

    # The client.

    amend proc open_actively cite "RFC 7413 4.2.1" {
        cookie_due <- tries_fast_open
        inherited
    }

    # SEND in LISTEN opens actively. With a cookie, the SYN takes as much text as fits beside any
    # options.
    on SEND {
        step send_on_the_syn before send_listening in LISTEN cite "RFC 7413 4.2.2" {
            let space = min(cached_mss, link_mss) - 40 - option_space
            if foreign_known and 0 < length =< send_buffer and not urgent
                and tries_fast_open and cached_length > 0 and space > 0
            {
                choose_iss
                opened_passively <- false
                queue(length)
                if push {
                    pushed <- length
                    pushed_to <- written
                }
                SND.MSS <- space
                unacked <- min(length, space)
                unsent <- length - unacked
                transmitted <- unacked
                SND.NXT <- SND.NXT + unacked
                cookie_due <- true
                send <SEQ=ISS><CTL=SYN><DATA=unacked>
                start_timers
                goto SYN-SENT
                return
            }
        }
    }

    # The SYN,ACK acknowledges all of that text, or none. What is left goes again at once.
    amend proc complete_handshake cite "RFC 7413 4.2.2" {
        let taken = min(SEG.ACK - SND.UNA - 1, unacked)
        if cookie_sent and SEG.SYN {
            if SEG has COOKIE and is_cookie_length(SEG.COOKIE_LENGTH) {
                cache_cookie(SEG.COOKIE, SEG.COOKIE_LENGTH, if SEG has MSS then SEG.MSS else default_mss)
            } else if taken < unacked {
                note_failure
            }
        }
        unacked <- unacked - taken
        pushed <- max(pushed - taken, 0)
        if taken > 0 { release(taken) }
        inherited
        if unacked > 0 and SEG.SYN and state == SYN-SENT { resend_oldest }
    }

    on RETRANSMISSION-TIMEOUT {
        step suspect_the_path before retransmit in SYN-SENT cite "RFC 7413 4.1.3.1" {
            if cookie_sent { note_failure }
        }
    }

    on ICMP-ERROR {
        step suspect_the_router after check_quoted_sequence in SYN-SENT cite "RFC 7413 4.1.3.1" {
            if cookie_sent { note_failure }
        }
    }

    # Text is numbered from SND.UNA only once the SYN is acknowledged.
    amend output lost_text when syn_acknowledged and inherited { inherited }

    # The server.

    def asks_for_fast_open = fast_open_enabled and SEG has COOKIE
        and (SEG.COOKIE_LENGTH == 0 or is_cookie_length(SEG.COOKIE_LENGTH))
    def has_valid_cookie = SEG.COOKIE_LENGTH == OUR_COOKIE_LENGTH and SEG.COOKIE == valid_cookie

    on SEGMENT {
        step listen_check_cookie before listen_check_syn in LISTEN cite "RFC 7413 4.2.2" {
            if SEG.SYN and asks_for_fast_open {
                if not has_valid_cookie {
                    cookie_due <- true
                } else if SEG.DATA > 0 and not SEG.FIN and not SEG.URG and few_are_pending {
                    choose_iss
                    accept_syn
                    process_text
                    count_as_pending
                    took_text_of_a_syn <- true
                    that_syn <- SEG.SEQ
                    send_syn_ack
                    start_timers
                    goto SYN-RECEIVED
                    return
                }
            }
        }
    }

    # A listener must not keep the text of a handshake that was reset.
    amend proc return_to_listen {
        empty_inbox
        inherited
    }
}

fields lifetime {
    ghost took_text_of_a_syn: bool = false
    ghost that_syn: seq
}

# What tcp9293 promises no longer, or in other words.

remove clause handshake_sends_no_text
remove clause handshake_delivers_no_text
remove clause nothing_sent_early
remove clause nothing_delivered_early
remove clause a_syn_confirms_nothing
amend clause a_syn_has_no_text: SEG.SYN and SEG.DATA > 0 implies SEG.POSITION == 0 and not SEG has ACK

amend clause holds_text_on_a_syn: inherited or some deliver (true)
amend clause text_fits_the_window:
    every deliver (length =< (if old(state) == LISTEN then RCV.BUFF else old(RCV.WND)))
amend clause resends_a_full_segment: inherited or every sent (OUT.SYN)
amend clause resends_all_that_fits: inherited or every sent (OUT.SYN)

# Before the connection is established, only a SYN with this client's cookie brings the user text.
amend invariant no_data_before_established on SEGMENT, REASSEMBLE cite "RFC 7413 4.2.2":
    every deliver (syn_acknowledged and state in synchronized
        or old(state) == LISTEN and SEG.SYN and fast_open_enabled and old(few_are_pending)
           and SEG has COOKIE and SEG.COOKIE == valid_cookie and SEG.COOKIE_LENGTH == 8)

# An incarnation may now deliver in the step that begins it, so positions count from that step's end.
amend searched invariant no_text_from_another_incarnation on SEGMENT, REASSEMBLE cite "RFC 793 3.3":
    every deliver (SEG.ORIGIN == A.IRS and SEG.POSITION + skip + length == A.delivered)

lemma handshakes_carry_one_segment {
    when state != CLOSED and not syn_acknowledged {
        state in has_our_syn implies released == 0 and unacked =< 65_535
        state in has_our_syn and opened_passively implies unacked == 0
        state == LISTEN or not opened_passively implies RCV.USER == 0
        state in has_our_syn and not opened_passively implies delivered == 0 and RCV.WND == RCV.BUFF
    }
    not got_syn implies delivered == 0
    sending_urgent and not syn_acknowledged implies urgent_to > unacked
    not cookie_due
}

# Only a SYN has the option, of a length that the RFC allows, and text on a SYN comes with a cookie.
invariant cookies_are_well_formed on any cite "RFC 7413 4.1.1" {
    every sent (OUT has COOKIE implies OUT.SYN and fast_open_enabled and
        (OUT.COOKIE_LENGTH == 0 or OUT.COOKIE_LENGTH >= 4))
    every sent (OUT.SYN and OUT.DATA > 0 implies OUT has COOKIE and OUT.COOKIE_LENGTH >= 4
        and OUT.DATA + 40 =< min(cached_mss, link_mss))
}

# A SYN that is sent again has neither text nor the option, in case a middlebox drops those.
invariant a_second_syn_is_plain on RETRANSMISSION-TIMEOUT cite "RFC 7413 4.2.2":
    every sent (OUT.SYN implies OUT.DATA == 0 and not OUT has COOKIE)

# TCP never delivers text twice. RFC 7413 chooses to give that up, so this is reported as changed,
# with a run in which a duplicate of the SYN arrives after its connection has gone.
convention searched invariant text_of_a_syn_is_delivered_once on SEGMENT cite "RFC 7413 6.1":
    every deliver (not (SEG.SYN and old(A.took_text_of_a_syn and A.that_syn == SEG.SEQ)))

scenario "a client asks for a cookie" cite "RFC 7413 4.2.1" {
    A: OPEN active    B: OPEN passive
    SYN-SENT    --> <SEQ=100><CTL=SYN><COOKIE=0><COOKIE_LENGTH=0>              --> SYN-RECEIVED
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK><COOKIE=7><COOKIE_LENGTH=8> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK>                                --> ESTABLISHED
}

scenario "a client with a cookie" {
    A: cached_length = 8    A: cached_cookie = 7
    A: OPEN passive         B: OPEN passive
}

scenario "text reaches the user before the handshake ends" after "a client with a cookie"
    cite "RFC 7413 3"
{
    A: SEND length=10
    SYN-SENT    --> <SEQ=100><DATA=10><CTL=SYN><COOKIE=7> --> SYN-RECEIVED
    expect B.RCV.USER == 10
    ESTABLISHED <-- <SEQ=300><ACK=111><CTL=SYN,ACK>       <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=111><ACK=301><CTL=ACK>           --> ESTABLISHED
}

scenario "a stale cookie costs no round trip" after "a client with a cookie" cite "RFC 7413 4.2.2" {
    B: valid_cookie = 9
    A: SEND length=10
    SYN-SENT    --> <SEQ=100><DATA=10><CTL=SYN><COOKIE=7>     --> SYN-RECEIVED
    expect B.RCV.USER == 0
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK><COOKIE=9> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><DATA=10><CTL=ACK>      ... SYN-RECEIVED
    ESTABLISHED --> <SEQ=111><ACK=301><CTL=ACK>               ... SYN-RECEIVED
}

search "a duplicate SYN with text" after "a client with a cookie" {
    A may SEND, CLOSE
    B may RECEIVE, ABORT, OPEN passive
    faults 1
}
