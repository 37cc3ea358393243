# After CLOSE, the FIN goes on the last segment of text if the window has room for both.
# RFC 9293 3.10.4 only puts it after the text; packaging is the sender's choice (3.7).
# Modelled on Linux's tcp_send_fin.

include "tcp9293"

amend proc send_new_text(length: 1..65_535) {
    if state in has_our_fin and length == unsent and length < usable_window {
        send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=FIN,ACK><DATA=length>
        SND.NXT <- SND.NXT + length + 1
        unsent <- 0
        unacked <- unacked + length
        transmitted <- transmitted + length
        fin_sent <- true
        sent_fin <- true
        await_ack
    } else {
        inherited
    }
}
