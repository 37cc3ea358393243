# The words in which the promises are written. They are taken from the RFC, and no rule uses them:
# a promise that read a rule's own `def` would follow it into any mistake.

def SEG.SPAN = SEG.DATA + one_if(SEG.SYN) + one_if(SEG.FIN)
def OUT.LEN = OUT.DATA + one_if(OUT.SYN) + one_if(OUT.FIN)
def first_text_octet = SEG.SEQ + one_if(SEG.SYN)
def carries_stream = SEG.DATA > 0 or SEG.FIN

def stays_open = old(state) in has_our_syn and state in has_our_syn
def deleted = old(state) != CLOSED and state == CLOSED
def succeeds = replied "ok"

def sequence_in_flight = SND.NXT - SND.UNA
def newly_acknowledged = SND.UNA - old(SND.UNA)
def room_at_the_peer = SND.WND - sequence_in_flight
def fin_waits = state in has_our_fin and unsent == 0 and not fin_sent

def right_window_edge = RCV.NXT + RCV.WND
def begins_in_the_window = SEG.SEQ - RCV.NXT < RCV.WND

# The table of section 3.3: the segment's first or last octet is in the window.
def passes_the_table =
    if SEG.SPAN == 0 then SEG.SEQ - RCV.NXT < max(RCV.WND, 1)
    else min(SEG.SEQ - RCV.NXT, SEG.SEQ + (SEG.SPAN - 1) - RCV.NXT) < RCV.WND
def outside_the_window = not passes_the_table

# Where an ACK may still count, though the window has no room for its segment.
def at_the_window_edge = SEG.SEQ - right_window_edge =< 1

# What the window field of the arriving segment stands for.
def window_offered = SEG.WND

def same_security = SEG.SECURITY == TCB.SECURITY and SEG.PRC == TCB.PRC
def unwelcome = SEG.SECURITY != TCB.SECURITY or SEG.PRC > max(TCB.PRC, max_precedence)

# Whether a segment is fresh enough that it must be looked at. Here, every one is.
def current = true

# Whether an ACK lies too far back for its segment to be taken. Here, none does.
def ack_is_too_old = false

# A segment that is in sequence and from the peer. A closed window still takes its ACK (3.3).
def in_sequence =
    (passes_the_table or RCV.WND == 0 and SEG.SEQ == RCV.NXT)
    and same_security and not SEG.RST and not SEG.SYN and SEG has ACK

# One whose ACK must be processed,
def orderly = in_sequence and SND.UNA =< SEG.ACK =< SND.NXT

# and one whose text must be, even if a later ACK has overtaken it.
def must_be_heeded =
    syn_acknowledged and in_sequence and current and SEG.ACK =< SND.NXT and not ack_is_too_old

# A segment that nothing may be learnt from, but that the peer needs an answer or has gone.
def must_be_ignored =
    outside_the_window and not at_the_window_edge
    or SEG.RST or not SEG has ACK or SEG.ACK > SND.NXT or not same_security

def will_acknowledge_at_once = ack_due or some sent (OUT has ACK and OUT.ACK == RCV.NXT)
def will_acknowledge = will_acknowledge_at_once

def heeds_resets = true
def may_answer = true

# The size that a peer takes if its SYN names none (RFC 1011).
def size_unless_told = 536

# What the options that every packet has take from it.
def options_in_each_packet = if TCB.SECURITY == 0 then 0 else 12
