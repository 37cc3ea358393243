# The Internet Transmission Control Program of RFC 675 (December 1974), TCP's ancestor.
# A comment that begins with "Choice" marks a place where the RFC is silent or contradicts itself.
protocol "TCP of 1974, as in RFC 675"

include "rfc675/tcb.spec"
include "rfc675/wire.spec"
include "rfc675/interface.spec"
include "rfc675/calls.spec"
include "rfc675/packets.spec"
include "rfc675/control.spec"
include "rfc675/reassembler.spec"
include "rfc675/packetizer.spec"
include "rfc675/timeouts.spec"

include "rfc675/transitions.spec"
include "rfc675/layout.spec"
include "rfc675/properties.spec"
include "rfc675/lemmas.spec"
include "rfc675/pair.spec"
include "rfc675/handshakes.spec"
include "rfc675/letters.spec"
include "rfc675/weaknesses.spec"
include "rfc675/searches.spec"
