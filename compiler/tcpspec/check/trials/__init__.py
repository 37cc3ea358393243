"""The real stack on a spec's rules, in memory, with everything that the spec claims watched.

`catalogue` lists the trials, each a `plan`. `run` carries one out on two `stack`s and a `network`.
The `watcher` stands between the compiled rules and their host; `shrink` makes a failure short.
"""
