# The window scale is the least that can express the whole receive buffer.
# RFC 7323 2.1 and 2.3 leave the shift to the receiver, up to 14.
# Modelled on the BSD stacks' choice of request_r_scale.

include "tcp9293"

amend def wanted_shift =
    one_if(RCV.BUFF > 65_535) + one_if(RCV.BUFF > 65_535 * 2) + one_if(RCV.BUFF > 65_535 * 4)
    + one_if(RCV.BUFF > 65_535 * 8) + one_if(RCV.BUFF > 65_535 * 16)
    + one_if(RCV.BUFF > 65_535 * 32) + one_if(RCV.BUFF > 65_535 * 64)
    + one_if(RCV.BUFF > 65_535 * 128) + one_if(RCV.BUFF > 65_535 * 256)
    + one_if(RCV.BUFF > 65_535 * 512) + one_if(RCV.BUFF > 65_535 * 1024)
    + one_if(RCV.BUFF > 65_535 * 2048) + one_if(RCV.BUFF > 65_535 * 4096)
