"""Unbiased estimates of rare errors, by importance sampling in two stages.

The channel comes from a fixed mixture of ever deeper fades, so one draw serves every SNR. The
noise is then drawn given that it endangers the message, and the link's own detector counts the
wrong bits. A weight undoes both stages. Nothing here uses `risbook.theory`.
"""
