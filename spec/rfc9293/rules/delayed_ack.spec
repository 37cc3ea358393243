# One ACK for every second full segment, or after a short wait.

amendment delayed_acks cite "RFC 9293 3.8.6.3" {
    const ACK_DELAY = 40

    # Whether any segment is held out of order.
    input holding: bool example false changed by hold, flush

    fields tcb {
        owed: 0..65_535 = 0             # Octets that were taken and are not yet acknowledged.
        timer DELAYED-ACK
    }

    # A duplicate, a probe, or text that fills a gap is acknowledged at once (RFC 5681 4.2).
    amend proc acknowledge_text(length: 0..65_535) {
        if length < SEG.DATA or owed + length > SND.MSS or holding {
            ack_due <- true
        } else {
            owed <- owed + length
        }
    }

    output delay_ack in synchronized when owed > 0 and not running DELAYED-ACK
        cite "RFC 9293 3.8.6.3"
    {
        start DELAYED-ACK for ACK_DELAY
    }

    on DELAYED-ACK-TIMEOUT {
        step send_delayed_ack cite "RFC 9293 3.8.6.3" {
            ack_due <- true
        }
    }

    on send {
        step settle_ack cite "RFC 9293 3.8.6.3" {
            if not OUT.RST and OUT has ACK and owed > 0 {
                owed <- 0
                stop DELAYED-ACK
            }
        }
    }
}

# After a loss the peer's window is small, and it often waits for the ACK of one odd segment.
amendment hasten_acks_after_a_loss cite "RFC 5681 4.2" {
    const ACK_DELAY_AFTER_LOSS = 2
    const BULK_TEXT = 500

    fields tcb {
        saw_bulk_loss: bool = false     # A large segment came beyond a gap.
    }

    on SEGMENT {
        step notice_bulk_loss before check_text in receiving cite "RFC 5681 4.2" {
            if SEG.SEQ != RCV.NXT and SEG.DATA >= BULK_TEXT and SEG.SEQ > RCV.NXT {
                saw_bulk_loss <- true
            }
        }
    }

    amend output delay_ack {
        if saw_bulk_loss and owed >= BULK_TEXT {
            start DELAYED-ACK for min(ACK_DELAY, ACK_DELAY_AFTER_LOSS)
        } else {
            inherited
        }
    }
}
