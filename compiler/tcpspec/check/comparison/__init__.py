"""How two specs differ: in what they declare, and in what they do."""
