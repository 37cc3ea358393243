# SACK and D-SACK. The rules negotiate them and say when blocks count; the runtime, which holds
# the segments, lists the blocks.

amendment selective_acks cite "RFC 2018" {
    input offer_sack: bool example true changed by nothing

    # How many blocks the runtime could list now: a duplicate, and the ranges that it holds.
    input blocks_to_report: 0..4 example 0
        changed by hold, note_duplicate, note_overlap, send, flush, RCV.NXT

    # Enter the segment's SACK blocks in the scoreboard.
    action note_sack

    # The segment's first `length` octets came before: say so in the next SACK option (RFC 2883).
    action note_duplicate(length: 1..65_535)

    # The same for the first part of the segment that is held already, if there is one.
    action note_overlap

    segment {
        SACK_PERMITTED: bool
        BLOCKS: 0..4                    # How many SACK blocks it has.
        DSACK: optional seq             # Where the first ends, if it lies below SEG.ACK (RFC 2883).
        local REPORT: bool              # Attach blocks, if there is anything to report.
    }

    wire {
        option 4 "SACK-Permitted" { SACK_PERMITTED: 0 }
        option 5 "SACK" {
            sack: BLOCKS * { left "Left Edge": 32  right "Right Edge": 32 }
            DSACK <- right when right =< SEG.ACK
        }
    }

    fields tcb {
        sacking: bool = false           # Both SYNs had the option.
    }

    amend proc accept_syn {
        inherited
        sacking <- offer_sack and SEG.SACK_PERMITTED
    }

    on SEGMENT {
        # An original that comes after its copy has the older timestamp (RFC 2883 4.3).
        step report_duplicate before check_timestamp in synchronized cite "RFC 2883 4" {
            if SEG.DATA > 0 and SEG.SEQ < RCV.NXT and sacking and not SEG.SYN and not SEG.RST
                and (SEG has TSval or not stamping)
            {
                note_duplicate(min(SEG.DATA, RCV.NXT - SEG.SEQ))
            }
        }

        step report_overlap before check_text in receiving cite "RFC 2883 4.2" {
            if holding and SEG.DATA > 0 and SEG.SEQ >= RCV.NXT and sacking { note_overlap }
        }

        step take_sack after check_ack in sending cite "RFC 2018 5" {
            if SEG.BLOCKS > 0 and sacking { note_sack }
        }
    }

    on send {
        step offer_or_report_sack cite "RFC 2018 4" {
            if OUT.SYN {
                OUT.SACK_PERMITTED <- if OUT has ACK then sacking else offer_sack
            } else if not OUT.RST and OUT.DATA == 0 {
                OUT.REPORT <- sacking
            }
        }

        # The layout cuts the list to the room that the other options leave (RFC 2018 3).
        step count_sack_blocks cite "RFC 2018 4" {
            if OUT.REPORT { OUT.BLOCKS <- blocks_to_report }
        }
    }
}
