"""Links carry IP packets: a TUN device, an Ethernet interface, or a wire in memory."""
