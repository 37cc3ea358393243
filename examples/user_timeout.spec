# The TCP User Timeout Option (RFC 5482): each end tells the other how long it waits for an ACK
# before it gives up, and both take the longer time. It needs no Python:
#
#     tcpspec check examples/user_timeout.spec
#     tcpspec diagram examples/user_timeout.spec --header -o header.svg
#     tcpspec serve echo:7 --spec examples/user_timeout.spec --tun tun0 --addr 192.0.2.2/24
include "tcp9293"

protocol "TCP with the User Timeout Option"

amendment user_timeout_option cite "RFC 5482 3" {
    const L_LIMIT = 100_000
    const U_LIMIT = 3_600_000

    # ENABLED. Whoever runs this edition wants the option; --input uto_enabled=false turns it off.
    input uto_enabled: bool = true changed by nothing

    # CHANGEABLE, until the user sets a timeout.
    input uto_changeable: bool = true changed by nothing

    # The user chooses a timeout, which the peer's option then cannot change.
    event SET-TIMEOUT(timeout: duration) from user

    segment {
        UTO: optional 0..32_767         # In seconds,
        UTO_MINUTES: bool               # or in minutes.
    }

    wire { option 28 "User Timeout" { UTO_MINUTES "G": 1  UTO "User Timeout": 15 } }

    fields request {
        ADV_UTO: duration = 300_000
        timeout_is_fixed: bool = false
    }

    fields tcb {
        REMOTE_UTO: 0..2**31 = 0        # 0 until the peer names one.
        uto_due: bool = true            # The next segment without a SYN repeats the option.
    }

    def uto_received = if SEG.UTO_MINUTES then SEG.UTO * 60_000 else SEG.UTO * 1000

    # The value zero is reserved, and ignored (RFC 5482 3.4).
    proc note_uto {
        if uto_enabled and SEG has UTO and SEG.UTO > 0 { REMOTE_UTO <- uto_received }
    }

    proc adopt_uto cite "RFC 5482 3.1" {
        if REMOTE_UTO > 0 and uto_changeable and not timeout_is_fixed {
            user_timeout <- min(U_LIMIT, max(ADV_UTO, REMOTE_UTO, L_LIMIT))
        }
    }

    on OPEN {
        step advertise_timeout before open_new in CLOSED cite "RFC 5482 3" { ADV_UTO <- timeout }
    }

    on SET-TIMEOUT {
        step set_timeout_closed in CLOSED cite "RFC 793 3.9" {
            check_access
            return "error: connection does not exist"
        }

        step set_timeout cite "RFC 5482 3" {
            user_timeout <- timeout
            ADV_UTO <- timeout
            timeout_is_fixed <- true
            uto_due <- true
        }
    }

    amend proc accept_syn {
        inherited
        note_uto
    }

    # The handshake keeps the timeout that OPEN gave it (RFC 5482 3.3).
    amend proc complete_handshake {
        note_uto
        adopt_uto
        inherited
    }

    on SEGMENT {
        step take_uto after validate_ack in synchronized cite "RFC 5482 3.1" {
            if SEG has UTO {
                let before = REMOTE_UTO
                note_uto
                adopt_uto
                if REMOTE_UTO != before and (timeout_is_fixed or not uto_changeable) {
                    signal "the peer's user timeout has changed"
                }
            }
        }
    }

    on send {
        # A full segment has no room for it, so it waits for the next one that is shorter.
        step offer_uto cite "RFC 5482 3" {
            if uto_enabled and not OUT.RST
                and (OUT.SYN or uto_due and (OUT.DATA == 0 or OUT.DATA + 4 =< SND.MSS))
            {
                OUT.UTO_MINUTES <- ADV_UTO >= 32_768_000
                OUT.UTO <- if OUT.UTO_MINUTES then min(ADV_UTO / 60_000, 32_767)
                           else max(1, ADV_UTO / 1000)
                if not OUT.SYN { uto_due <- false }
            }
        }
    }
}

# The peer moves the timeout only within the limits, only if the user allows it, and not before the
# handshake is over.
invariant the_peer_moves_the_timeout_within_limits on SEGMENT in has_our_syn cite "RFC 5482 3.1" {
    when not unchanged(user_timeout) {
        100_000 =< user_timeout =< 3_600_000
        uto_changeable and not old(timeout_is_fixed)
        got_syn_ack
    }
}

# An option that is believed brings the longer of the two timeouts.
invariant the_longer_timeout_is_adopted on SEGMENT in ESTABLISHED cite "RFC 5482 3.1":
    old(must_be_heeded and not timeout_is_fixed) and uto_enabled and uto_changeable
        and SEG has UTO and SEG.UTO > 0
    implies user_timeout == min(3_600_000, max(100_000, ADV_UTO,
        if SEG.UTO_MINUTES then SEG.UTO * 60_000 else SEG.UTO * 1000))

# Each SYN has the option if it is enabled, no segment has it otherwise, and it is never zero.
invariant uto_is_sent_as_enabled on any cite "RFC 5482 3" {
    every sent (OUT.SYN implies (OUT has UTO) == uto_enabled)
    every sent (OUT has UTO implies uto_enabled and OUT.UTO > 0)
}

scenario "the longer timeout wins" cite "RFC 5482 3.1" {
    A: OPEN active timeout=600_000    B: OPEN passive timeout=120_000
    SYN-SENT    --> <SEQ=100><CTL=SYN><UTO=600>              --> SYN-RECEIVED
    expect B.user_timeout == 120_000
    ESTABLISHED <-- <SEQ=300><ACK=101><CTL=SYN,ACK><UTO=120> <-- SYN-RECEIVED
    ESTABLISHED --> <SEQ=101><ACK=301><CTL=ACK><UTO=600>     --> ESTABLISHED
    expect A.user_timeout == 600_000 and B.user_timeout == 600_000
}
