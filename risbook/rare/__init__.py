"""Unbiased estimates of rare errors, by importance sampling in two stages.

The channel is drawn with the fades that cause errors made common. The noise is then drawn given
that it endangers the message, and the detector counts the wrong bits. A weight undoes both stages.
`pooled` serves any link whose elements fade independently. `focusing` and `steered` are quicker
for greedy detection under Rayleigh fading, where one draw serves every SNR. `psm` and `collisions`
serve the links whose errors come from nearly singular channels. Nothing here uses `risbook.theory`.
"""
