# The segment as it lies in a packet (RFC 793 3.1, Figure 3).

wire {
    header {
        source_port: 16
        destination_port: 16
        SEQ "Sequence Number": 32
        ACK "Acknowledgment Number": 32
        data_offset: 4 = header_length / 4
        reserved: 6
        URG: 1  ACK: 1  PSH: 1  RST: 1  SYN: 1  FIN: 1
        WND "Window": 16
        checksum: 16 = internet_checksum(6)
        UP "Urgent Pointer": 16
    }

    options: 40
    option 2 "Maximum Segment Size" { MSS: 16 }

    text: DATA
    elsewhere: PRC, SECURITY            # In the IP header.

    # Each packet's text and options together are within the MSS: its options take no more than
    # `option_space` kept for them (RFC 9293 3.7.1). A first SYN knows no MSS yet.
    require text_and_options_fit_the_mss "a packet's options fit in `option_space`, or its text is that much shorter":
        OUT.DATA > 0 and (OUT has ACK or not OUT.SYN) implies
            min(OUT.DATA, SND.MSS) + options_length + (if OUT.SECURITY == 0 then 0 else 12)
                =< SND.MSS + option_space
}
