# How the words of tcp793's promises change, and some more.

# Precedence is ignored (RFC 9293 A.1.1).
amend def same_security = SEG.SECURITY == TCB.SECURITY
amend def unwelcome = not same_security

amend def size_unless_told = if ipv6 then 1220 else 536
amend def options_in_each_packet = inherited + 12 * one_if(stamping)

# The window in a SYN is never scaled (RFC 7323 2.2).
amend def window_offered = if SEG.SYN then SEG.WND else SEG.WND << SND.SHIFT
amend def window_to_offer = if OUT.SYN then inherited else inherited >> RCV.SHIFT

# TS.Recent is valid for 24 days, and must be given up before a clock of 1 ms has gone half round
# (RFC 7323 5.5).
def timestamp_is_older = stamping and SEG has TSval and SEG.TSval < TS.Recent
def ts_recent_is_valid = clock - ts_recent_at < 24 * 24 * 3600 * 1000
def ts_recent_has_expired = clock - ts_recent_at >= 2**31

def fails_paws =
    stamping and not SEG.RST and not SEG.SYN
    and (not SEG has TSval or timestamp_is_older and ts_recent_is_valid)

# A SYN that cannot belong to the incarnation that is in TIME-WAIT (RFC 6191 2).
def may_end_time_wait =
    state == TIME-WAIT and SEG.SYN and not SEG.RST and not SEG has ACK and listening
    and (if stamping and SEG has TSval and SEG.TSval != TS.Recent then SEG.TSval > TS.Recent
         else SEG.SEQ >= RCV.NXT or SEG has TSval and not stamping)

# Two tests come before all others: PAWS (RFC 7323 5.3), and a new SYN in TIME-WAIT.
amend def current =
    if SEG.SYN then not may_end_time_wait
    else not stamping or SEG has TSval and (not timestamp_is_older or ts_recent_has_expired)

# An end may refuse an ACK that is further back than any window was wide, and must refuse one that
# is further back than any could have been (RFC 5961 5.2).
amend def ack_is_too_old = SND.NXT - SEG.ACK > sequence_in_flight + MAX.SND.WND
def ack_is_implausible = SND.NXT - SEG.ACK > sequence_in_flight + (65_535 << SND.SHIFT)

amend def must_be_ignored = inherited or SEG.SYN or fails_paws or ack_is_implausible

# TIME-WAIT ignores resets (RFC 1337).
amend def heeds_resets = state != TIME-WAIT

# An answer to what may be an attack can be held back by the rate limit (RFC 5961 7).
amend def may_answer = may_challenge

# The acknowledgment of text may be delayed (RFC 9293 3.8.6.3).
amend def will_acknowledge = inherited or owed > 0 and not got_fin

def stays_synchronized = old(syn_acknowledged) and state in synchronized
def new_text_sent = transmitted - old(transmitted)
def OUT.IS_RESENT = OUT.LEN > 0 and not OUT.SYN and OUT.SEQ < old(SND.NXT)
def OUT.IS_NEW_TEXT = OUT.DATA > 0 and not OUT.SYN and not OUT.IS_RESENT

# A full segment is shorter by the SACK blocks that go with it (RFC 9293 3.7.1).
def least_full_segment = SND.MSS - (if sacking and blocks_to_report > 0 then 40 else 0)

def is_undone = some restore_congestion_window (true)
def repairs_an_mtu_probe = old(PLP.PROBE > 0 and not in_recovery)
    and every sent (old(OUT.DATA == PLP.PROBE and OUT.OFFSET + OUT.DATA == PLP.LEFT))
