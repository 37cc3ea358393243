# The internetwork packet (RFC 675 4.2.1).

const EVENT_CODE = 1            # The values of the control dispatch.
const SPECIAL_FUNCTION = 2

wire {
    header {
        local_use "PSN": 2
        format: 2 = 3
        version: 4 = 1          # Choice: the RFC gives no number.
        header_length: 8 == 32
        DATA "Length of Text": 16
        SEQ "Packet Sequence Number": 32
        number "Acknowledgment Number": 32 = if OUT has CAUSE then OUT.CAUSE else OUT.ACK
        WND "Window Size": 16
        SYN: 1  ACK: 1  FIN: 1  DSN: 1
        eos "EOS": 1 = 1        # Only a gateway that splits a segment clears it.
        EOL: 1  INT: 1
        reserved: 6
        dispatch "CD": 3 =
            if OUT has ERROR then EVENT_CODE else if OUT has FUNCTION then SPECIAL_FUNCTION else 0

        # The control data octet. An event is an error and foreign, and may be temporary (2.4.3).
        event_flags "Event": 3 = if OUT has ERROR then 6 + one_if(OUT.ERROR == INACCESSIBLE) else 0
        code: 5 = if OUT has ERROR then OUT.ERROR else OUT.FUNCTION

        destination_length "Length": 4 = 1
        destination_net "Dest. Net": 4
        destination_tcp "Destination TCP": 16
        padding: 8
        source_length "Length": 4 = 1
        source_net: 4
        source_tcp "Source TCP": 16
        destination_port: 24
        source_port: 24

        # Choice: the RFC names no checksum. A sum would not do: nothing marks the first piece of a
        # split segment, and a sum is the same with and without a first piece of zeros.
        checksum: 16 = crc16
    }

    unchecked: local_use        # A packet switch may change these bits.
    text: DATA
    elsewhere: MAJOR            # The one octet of a STATUS's text.

    refuse version: format != 3 or version != 1
    refuse address_length: destination_length != 1 or source_length != 1
    refuse undefined_control:
        dispatch > SPECIAL_FUNCTION or dispatch == SPECIAL_FUNCTION and (event_flags > 0 or code > 6)

    ACK <- number when SEG has ACK
    ERROR <- code when dispatch == EVENT_CODE
    FUNCTION <- code when dispatch == SPECIAL_FUNCTION

    # Errors, RESET (1) and STATUS (4) use the field to name the packet that they answer (4.4.8).
    CAUSE <- number when not SEG has ACK and
        (dispatch == EVENT_CODE or dispatch == SPECIAL_FUNCTION and (code == 1 or code == 4))
}
