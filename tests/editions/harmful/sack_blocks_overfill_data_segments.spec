# SACK blocks ride on data segments too, with no room made for them (RFC 9293 3.7.1, MUST-16).
# In a two-way transfer, full segments exceed the MTU for as long as there is a hole.

include "tcp9293"

amend step offer_or_report_sack {
    inherited
    if not OUT.SYN and not OUT.RST { OUT.REPORT <- sacking }
}
