"""From a capture file to TCP segments."""
