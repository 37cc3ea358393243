# What the language has beyond ../1/every_construct.spec.
protocol "Further constructs"

states IDLE, BUSY

type number = seq(3)

fields tcb {
    next: number = 0
    ghost last: 0..* = 0
    timer AGAIN
}

input pause: 1..900 = 100 changed by nothing
input mark: 0..255 example 7 changed by note

action note

segment {
    flags ACK
    NUM: number
    MARK: optional 0..255
    DATA: 0..1000
    ghost INDEX: 0..*
}

wire {
    header {
        version: 4 == 1
        ACK: 1
        NUM "Number": 3
        size: 8 = header_length / 4
        checksum: 16 = crc16
    }
    options: 8
    option 9 "Mark" { MARK: 8 }
    text: DATA
}

event GO from user
event PACKET from network

on GO {
    step go {
        send <NUM=next><MARK=mark % 16>
        next <- next + 1
        note
        start AGAIN for pause
    }
}
on PACKET { step take { goto BUSY } }
on AGAIN-TIMEOUT { step rest { return } }

on sent {
    step count {
        last <- last + 1
        OUT.INDEX <- last
    }
}

invariant pauses on GO {
    is_short: every started AGAIN (milliseconds < 500)
    convention is_as_given: some started AGAIN (milliseconds == pause)
    is_wrong: nothing sent
}
amend clause is_short: every started AGAIN (milliseconds < 1000)
remove clause is_wrong

assume ordered: segments arrive in order

pair lemma numbered in flight {
    SEG.INDEX =< A.last
    EARLIER.INDEX =< SEG.INDEX
}

convention scenario "one" {
    A: GO
    IDLE --> <NUM=0><MARK=7> --> BUSY
}

search "two" {
    A will GO, GO
    allow early timeouts
    allow lost flights
    allow 8 in flight
}
