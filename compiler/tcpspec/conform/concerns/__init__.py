"""What looks wrong in a connection but cannot be proved: timing, silence and congestion.

Nothing here changes a verdict. `kinds` lists what can be said. `watcher` is the base of those that
follow one direction's transfer through an episode, such as a loss or a closed window; `resets` and
`openings` look at both directions. Each threshold leaves room for ordinary loss and for what Linux
does, because a false concern costs more than a missed one.
"""
