"""How a receiver moves the edge of its window. The transfer still has the edge as it was."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tcpspec.conform.segment import FIN, SYN, Segment

if TYPE_CHECKING:
    from tcpspec.conform.transfer import Transfer

_ETHERNET_MSS = 1460


def judge_retreat(transfer: Transfer, ack: Segment, edge: int, acks_more: bool) -> None:
    receiver, lost = transfer.receiver, transfer.edge - edge
    is_closing = receiver.fin is not None or transfer.sender.fin is not None
    if receiver.shift is None or is_closing or ack.ctl & (SYN | FIN):
        return
    if not ack.wnd and transfer.high > ack.acked and 4 * lost < 3 * receiver.largest_window:
        return  # Linux does so when it has to drop text for lack of memory.
    offers = (each for each in reversed(receiver.recent) if each.acked == transfer.una)
    earlier = next(offers, receiver.recent[-1])
    # Stacks offer a round number in the SYN, and scaling rounds the later ones.
    least = transfer.window // 2 if earlier.ctl & SYN else max(transfer.mss, 2 << receiver.shift)
    if lost >= least and (acks_more or ack.is_later_than(earlier)):
        evidence = (
            f"the right edge moves back by {lost:,} octets, "
            f"from {transfer.show(transfer.edge)} to {transfer.show(edge)}"
        )
        transfer.concerns.add("shrinks-window", 1 - transfer.end, ack.frame, evidence)


def judge_small_step(transfer: Transfer, ack: Segment, window: int) -> None:
    receiver = transfer.receiver
    worthwhile = min(transfer.mss, _ETHERNET_MSS, receiver.largest_window // 2)
    is_silly = 0 < 4 * window <= worthwhile and receiver.shift is not None
    transfer.small_steps += is_silly and ack.acked >= transfer.edge
    if transfer.small_steps == 4:
        evidence = f"four times in a row it offers a few octets more, here {window}"
        transfer.concerns.add("silly-window", 1 - transfer.end, ack.frame, evidence)
