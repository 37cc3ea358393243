"""TCP without I/O: the compiled rules, and the buffers, timers and estimators that serve them.

Each module imports only those below it here:

    core         `Tcp`, which puts the rest together
    arrivals     from a packet to the TCB that it is for
    opening      OPEN: sockets, ports and the call itself
    table        which connection or listener has which sockets
    listener
    extension    a user's own inputs and actions;  trace;  first_release
    connection   the user calls
    host         what the rules see: their inputs, and the actions that they ask for
    flight       the sender's estimators;  held, path;  context, which a stack's hosts share
    recovery     the same after a loss, on the scoreboard;  pacing, congestion, rto, growth
    rules        a compiled module and its codec
"""
