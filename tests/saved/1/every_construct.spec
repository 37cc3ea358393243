# One of each construct of the language, version 1.
protocol "every construct"

states IDLE, WAIT-1, DONE
group open = IDLE, WAIT-1
const LIMIT = 2**4 - 0x1
type small = 0..LIMIT
type colour = red | green

fields tcb {
    NEXT: seq
    total: small = 0
    due: bool = false
    timer RETRY
    timer GIVE-UP as last_resort
    timer LINGER as lifetime
}

fields history {
    ghost calls: 0..* = 0
}

segment {
    flags SYN, ACK
    SEQ: seq
    ACK: seq with ACK
    SIZE: small example 1
    HINT: optional 0..3
    local NOTE: bool
    ghost FROM: 0..*
    show SEQ, ACK, SYN
}

input first: seq example 100, 300 step 10
input extra: small where extra =< LIMIT - total example 0
action count(n: small) { calls <- calls + n }
action flush
event OPEN(colour: colour = red, loud: bool = false) from user
event NUDGE from host
event PACKET from network
event LATER from held when state == DONE

def twice(n: small) = (n << 1) / 1 + (n >> 1) * 0
proc finish cite "nowhere" {
    delete tcb
    flush
    goto DONE
}

on OPEN {
    step open_idle in IDLE cite "nowhere" {
        NEXT <- first
        send <SEQ=NEXT><CTL=SYN><HINT=2 if loud>
        start RETRY for 1_000
        count(one_if(colour == green))
        goto WAIT-1
        return
    }
    step open_again in WAIT-1, DONE { return "error: open" }
}
on NUDGE { step nudge { total <- total + extra } }
on PACKET {
    step packet {
        if SEG.SYN and not SEG has ACK {
            send <SEQ=0><ACK=SEG.SEQ + 1><CTL=ACK, SYN if false>
        } else if state == WAIT-1 and SEG has ACK and NEXT < SEG.ACK <= NEXT + 1 {
            signal "answered"
            finish
        } else {
            let wanted = SEG has HINT and twice(SEG.SIZE) > max(1, min(2, 3))
            if wanted { hold }
        }
    }
}
on LATER { step later { due <- true } }
on RETRY-TIMEOUT {
    step retry in WAIT-1 {
        send <SEQ=NEXT><CTL=SYN>
        start RETRY for 1_000
    }
    step no_retry in IDLE, DONE { impossible }
}
on GIVE-UP-TIMEOUT { step give_up { stop RETRY, GIVE-UP, LINGER } }
on LINGER-TIMEOUT { step linger { } }
on send { step stamp { OUT.FROM <- calls  OUT.NOTE <- OUT.SYN  OUT.SIZE <- 1 } }
output settle in any when due { due <- false }

transitions {
    IDLE -> WAIT-1 on OPEN
    open -> DONE on PACKET when SEG has ACK
}
layout {
    row: IDLE, WAIT-1
    path "usual": IDLE, WAIT-1, DONE
    fold: NUDGE
}

lemma waiting {
    running RETRY implies state == WAIT-1
    when state not in (IDLE, DONE) { set(NEXT) }
}
invariant opening on OPEN in IDLE {
    started RETRY for 1_000 and replied "ok" and nothing signalled
    every sent (OUT.SYN) and some count (n =< 1) and unchanged(total) and old(state) == IDLE
}
invariant answering on PACKET: signalled "answered" implies state == DONE
invariant settling on OUTPUT: fired settle implies not due
invariant resting on idle: not due
assume few_calls: A.calls < 100
assume young in flight: SEG.FROM < 100
pair lemma stamped in flight: SEG.FROM =< A.calls
pair invariant growing on OPEN: A.calls >= old(A.calls)
searched invariant totals: A.total == B.total
liveness ends without faults, RETRY-TIMEOUT: A.state == WAIT-1 leads to A.state == DONE
liveness quiet: silence

scenario "start" cite "nowhere" {
    A: first = 7
    A: OPEN green loud returns "ok"
    WAIT-1 --> <SEQ=7><CTL=SYN><HINT> XXX IDLE
}
scenario "end" after "start" {
    A: RETRY-TIMEOUT
    WAIT-1 --> <SEQ=7><CTL=SYN>         ... IDLE
    WAIT-1 ... <SEQ=7><CTL=SYN>         --> IDLE
    DONE   <-- <SEQ=0><ACK=8><CTL=ACK> <-- IDLE
    A: told "answered"
    DONE   ??? <SEQ=1>                  --> IDLE
    B: crashes
    expect A.state == DONE
}
search "both" {
    A will OPEN    B keeps NUDGE
    stray <SEQ=5> to B
    faults 1
}

amendment extras cite "nowhere" {
    amend def twice(n: small) = inherited + 0
    amend step nudge { inherited }
    on NUDGE { step spare before nudge { } }
    remove step spare
}
