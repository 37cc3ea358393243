# Go-back-N with 3-bit sequence numbers, on a link that loses and duplicates but keeps order.
#
# Set W to 8, or delete the assumption, and `tcpspec check` prints the run that breaks it.
protocol "Go-back-N"

const W = 7                     # The window. It must be less than the 8 sequence numbers.
const BUFFER = 100
const TIMEOUT = 200

type number = seq(3)
type count = 0..*

states IDLE, SENDING

fields sender {
    base: number = 0            # The oldest frame that is not acknowledged.
    buffered: 0..BUFFER = 0     # How many frames there are from there on,
    outstanding: 0..W = 0       # and how many of those were sent since the last timeout.
    timer RESEND
    ghost acked: count = 0
}

fields receiver {
    expected: number = 0        # The next frame to deliver.
    ghost delivered: count = 0
}

segment {
    flags ACK
    NUM: number                 # Of this frame; in an ACK, of the one that is expected.
    local SLOT: 0..W            # Which frame of the window the host is to attach.
    ghost INDEX: count          # NUM as it would be if it never wrapped.
}

action deliver { delivered <- delivered + 1 }
action release(frames: 1..W) { acked <- acked + frames }

event SEND(frames: 1..BUFFER = 1) from user
event PACKET from network

# The link may lose and duplicate, but it keeps order.
assume ordered_link: segments arrive in order

# ---- The rules

def in_window = min(buffered, W)

on SEND {
    step accept {
        if buffered + frames > BUFFER { return "error: no room" }
        buffered <- buffered + frames
        goto SENDING
    }
}

output transmit in SENDING when outstanding < in_window {
    send <NUM=base + outstanding><SLOT=outstanding><INDEX=acked + outstanding>
    outstanding <- outstanding + 1
    if not running RESEND { start RESEND for TIMEOUT }
}

on RESEND-TIMEOUT {
    step go_back { outstanding <- 0 }
}

on PACKET {
    step take_frame {
        if not SEG.ACK {
            if SEG.NUM == expected {
                deliver
                expected <- expected + 1
            }
            send <NUM=expected><CTL=ACK><INDEX=delivered>
        }
    }

    # An ACK stands for all the frames before its number.
    step take_ack in SENDING {
        let frames = SEG.NUM - base
        if SEG.ACK and 0 < frames =< in_window {
            release(frames)
            base <- SEG.NUM
            buffered <- buffered - frames
            outstanding <- max(outstanding - frames, 0)
            if buffered > 0 {
                start RESEND for TIMEOUT
            } else {
                stop RESEND
                goto IDLE
            }
        }
    }
}

# ---- What it promises

# Each frame is delivered once, and in order.
pair invariant in_order on PACKET: every deliver (SEG.INDEX == old(A.delivered))

# What was acknowledged was delivered.
pair invariant acked_means_delivered: A.acked =< B.delivered

# Every frame is acknowledged in the end.
liveness window_empties: A.state == SENDING leads to A.state == IDLE

search "once round the numbers" {
    A will SEND frames=9
    faults 1
    allow lost flights
    allow 9 in flight
}

# ---- Why

lemma numbers_follow_the_counts {
    base == acked % 8 and expected == delivered % 8
    outstanding =< in_window
}

lemma an_idle_sender_has_no_timer in IDLE: not running RESEND

pair lemma receiver_is_in_the_window: B.delivered =< A.acked + A.in_window

pair lemma numbers_are_indices in flight: SEG.NUM == SEG.INDEX % 8

# No frame is more than a window behind the receiver, as none is that far behind one sent before it.
pair lemma frames_are_near in flight {
    when not SEG.ACK {
        B.delivered - W =< SEG.INDEX < A.acked + A.in_window
        not EARLIER.ACK implies EARLIER.INDEX < SEG.INDEX + W
    }
}

# No ACK is behind the sender's window, as none is behind one sent before it.
pair lemma acks_are_near in flight {
    when SEG.ACK {
        B.acked =< SEG.INDEX =< A.delivered
        EARLIER.ACK implies EARLIER.INDEX =< SEG.INDEX
    }
}
