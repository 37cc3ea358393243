"""Sites for tests, and a small edition that is full of markup."""

from tcpspec.browser import engine_script
from tcpspec.render.site import build_site, read_musts
from tests.support.specs import write

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MARKUP = "</script></title><img src=x onerror=alert(1)><script>alert(2)</script>{{7*7}}&amp;"
EDITION = f"""
include "base.spec"
protocol "{MARKUP}"

# {MARKUP} (RFC 1122 4.2.2.17)
amendment forgetful cite "{MARKUP}" {{
    # {MARKUP}
    amend step send_idle in IDLE {{
        send <SEQ=next>
        signal "{MARKUP}"
        goto BUSY
        return
    }}
}}
proc settle {{ tries <- 0 }}
amend proc settle {{ inherited }}  # {MARKUP}
amend step take_ack {{
    inherited
    if state == IDLE {{ settle }}
}}
# {MARKUP}
invariant few_tries: tries =< 3
scenario "../{MARKUP}" {{
    A: SEND
    BUSY --> <SEQ=0> --> IDLE
    IDLE <-- <SEQ=1><CTL=ACK> <-- IDLE
}}
"""
MUSTS = f"""
[MUST-1]
summary = "{MARKUP}"
properties = ["busy_has_timer", "few_tries", "misspelt"]
rules = ["take_ack"]
scenarios = ["../{MARKUP}"]
tests = ["{MARKUP}"]

[MUST-2]
summary = "Another."
not_applicable = "{MARKUP}"
"""


def written(folder, files):
    for name, text in files.items():
        write(folder, text, name)
    return folder


def site_of(folder, spec, edges, report):
    return written(folder, build_site(spec, edges, report, engine_script(spec), read_musts(spec)))
