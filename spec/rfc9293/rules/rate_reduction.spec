# In a fast recovery, text goes out in proportion to what arrives, rather than after a silence.

amendment proportional_rate_reduction cite "RFC 9937 6" {
    # In a fast recovery: set the congestion window from what has arrived since the last call.
    action reduce_in_proportion

    amend proc begin_fast_recovery cite "RFC 9937 6.1" {
        inherited
        reduce_in_proportion
    }

    on SEGMENT {
        step meter_recovery after find_losses in sending cite "RFC 9937 6.2" {
            if recovering and not resending_all { reduce_in_proportion }
        }
    }
}
