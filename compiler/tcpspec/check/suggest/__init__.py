"""Lemmas that would close a proof.

`samples` gathers states that runs reach, `candidates` finds simple facts that hold of them all,
and `learner` picks the few that the proof needs and that Z3 can prove.
"""
