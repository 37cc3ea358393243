# SACK and D-SACK (RFC 2018 and RFC 2883).

def blocks_length = 4 + 8 * min(blocks_to_report, if stamping then 3 else 4)

# Each bare ACK reports what is held, and so does each segment whose text leaves room for that.
invariant acks_report_what_is_held on any cite "RFC 2018 4" {
    every sent (sacking and OUT has ACK and OUT.LEN == 0 and not OUT.RST implies OUT.REPORT)
    every sent (OUT.BLOCKS =< (if OUT.REPORT then blocks_to_report else 0))
    every sent (OUT.REPORT and blocks_to_report > 0 implies OUT.BLOCKS > 0)
    blocks_leave_room_for_text: every sent (OUT.REPORT implies
        not OUT.SYN and (OUT.DATA == 0 or OUT.DATA + blocks_length =< SND.MSS))
    reports_beside_text: every sent (sacking and blocks_to_report > 0 and not OUT.SYN and not OUT.RST
        and OUT.DATA + 40 =< SND.MSS implies OUT.REPORT)
}

# New text leaves that room, and no retransmission takes the place of an ACK with blocks.
convention invariant text_makes_room_for_blocks on OUTPUT cite "RFC 2018 4" {
    when old(sacking and blocks_to_report > 0 and SND.MSS > 80) {
        new_text_sent > 0 or old(ack_due) and not repairs_an_mtu_probe implies every sent (OUT.REPORT)
    }
    some sent (OUT.LEN == 0) and old(syn_acknowledged and lost_length > 0 and not in_recovery)
        implies old(ack_due and sacking and blocks_to_report > 0)
}

# The scoreboard gets the blocks of each ACK that counts, and of no segment that is not believed.
invariant sack_blocks_are_recorded on SEGMENT cite "RFC 2018 5" {
    old(must_be_heeded and orderly and sacking) and SEG.BLOCKS > 0 and state in sending
        and sequence_in_flight > 0 implies some note_sack (true)
    some note_sack (true) implies old(sacking and (not must_be_ignored or not syn_acknowledged))
}

# A D-SACK block covers just the text that came twice.
invariant duplicates_are_reported_truly on SEGMENT cite "RFC 2883 4" {
    every note_duplicate (old(sacking and SEG.SEQ < RCV.NXT and not SEG.SYN and not SEG.RST
                              and length == min(SEG.DATA, RCV.NXT - SEG.SEQ)))
    convention reports_each_duplicate:
        old(state in synchronized and sacking and current and SEG.SEQ < RCV.NXT) and SEG.DATA > 0
        and not SEG.SYN and not SEG.RST implies some note_duplicate (true)
    convention reports_despite_paws: old(state in synchronized and sacking and stamping
        and SEG.SEQ < RCV.NXT) and SEG.DATA > 0 and not SEG.SYN and not SEG.RST
        implies some note_duplicate (true) == (SEG has TSval)
    every note_overlap (old(sacking and SEG.SEQ >= RCV.NXT) and SEG.DATA > 0)
    convention reports_each_overlap:
        old(state in receiving and must_be_heeded and sacking and holding and SEG.SEQ >= RCV.NXT)
        and SEG.DATA > 0 implies some note_overlap (true)
}
