"""What the stack knows of TCP's header. The codec is compiled from the spec's `wire` block."""

PROTOCOL = 6
HEADER_SIZE = 20

#: The bits of a packet's `ctl`. A spec that runs as TCP has at least the first six, in this order.
FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK", "URG", "ECE", "CWR")
FIN, SYN, RST, PSH, ACK, URG, ECE, CWR = (1 << bit for bit in range(len(FLAGS)))
