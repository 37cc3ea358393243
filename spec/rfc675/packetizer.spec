# The packetizer and the output packet handler (RFC 675 4.4.4 and 4.4.5, Figures 2.4 and 2.5).
# The first output rule that is enabled fires, again and again, until none is.

proc send_syn {
    send <SEQ=ISN><CTL=SYN>
}

proc send_syn_ack {
    send <SEQ=ISN><ACK=RCV.LEFT><CTL=SYN,ACK>
}

proc send_int {
    send <SEQ=SND.NEXT - 1><ACK=RCV.LEFT><CTL=INT,ACK><POSITION=sent_to - 1>
}

# A packet never holds parts of two letters (section 1).
proc send_text(offset: octets, length: 1..65_535) {
    let last = ends_letter and offset + length == buffered
    send <SEQ=SND.LEFT + offset><ACK=RCV.LEFT><CTL=ACK, EOL if last><DATA=length><OFFSET=offset>
         <POSITION=confirmed + offset>
}

# A FIN is sent once and never acknowledged, which is the way that 4.3.5 prefers.
proc send_fin cite "RFC 675 4.3.5" {
    send <SEQ=SND.NEXT><ACK=RCV.LEFT><CTL=FIN,ACK>
    SND.NEXT <- SND.NEXT + 1
    sent_fin <- true
}

# Something new is on its way.
proc await_ack {
    if not running RETRANSMISSION {
        time_round_trip
        start RETRANSMISSION for rto
    }
}

# Choice: an INT does not wait for the window, but all else waits for its ACK. So no INT can
# overtake another, and each is signalled.
output interrupt in ESTABLISHED when interrupts > 0 and not int_sent cite "RFC 675 Figure 3.3" {
    SND.NEXT <- SND.NEXT + 1
    int_sent <- true
    sent_to <- sent_to + 1
    int_to <- sent_to
    writing_from <- sent_to
    ints_sent <- ints_sent + 1
    send_int
    await_ack
}

output text in ESTABLISHED when unsent > 0 and unacked < SND.WINDOW cite "RFC 675 Figure 2.4" {
    let length = min(unsent, SND.WINDOW - unacked, packet_size)
    send_text(unacked, length)
    SND.NEXT <- SND.NEXT + length
    unsent <- unsent - length
    unacked <- unacked + length
    sent_to <- sent_to + length
    text_to <- sent_to
    if ends_letter and unsent == 0 { writing_from <- sent_to }
    await_ack
}

# Last, because any other packet carries the acknowledgment along.
output ack in ESTABLISHED when ack_due cite "RFC 675 4.4.3" {
    send <SEQ=SND.NEXT><ACK=RCV.LEFT><CTL=ACK>
}

on send {
    step fill_in_header cite "RFC 675 4.4.5" {
        if OUT.SYN or OUT has ACK {
            OUT.WND <- RCV.WINDOW
            OUT.STAMP <- stamp
            OUT.ORIGIN <- ISN
        }
        if OUT has ACK {
            ack_due <- false
            OUT.CONFIRMS <- received
            OUT.ANSWERS <- peer_stamp
            OUT.PEER_ISN <- peer_isn
        }
    }
}
