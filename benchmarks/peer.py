"""RIS-SSK beside the same link built from Sionna's blocks, on one core.

It needs `pip install sionna-no-rt`, which brings PyTorch.
"""

import numpy as np
import torch
from sionna.phy.channel import AWGN, GenerateFlatFadingChannel

import risbook as rb
from benchmarks.timing import ROUNDS, SNR_DB, rate, seconds
from risbook._types import Reals

LINK = rb.SSK(elements=256, antennas=8)
BATCHES, USES = (50, 200, 1000), 20_000


def sionna_ber(batch: int) -> Reals:
    """As in the simulator, channels are single precision and one draw serves every SNR."""
    fading, awgn = GenerateFlatFadingChannel(LINK.elements, LINK.antennas), AWGN()
    amplitudes = torch.tensor(10 ** (-SNR_DB / 20), dtype=torch.float32)[:, None, None]
    ones = torch.tensor([label.bit_count() for label in range(LINK.antennas)])
    wrong = torch.zeros(len(SNR_DB))
    for _ in range(USES // batch):
        channel, sent = fading(batch), torch.randint(LINK.antennas, (batch,))
        theta = torch.sgn(channel[torch.arange(batch), sent]).conj()
        signal = (channel @ theta[..., None])[..., 0]
        received = signal + amplitudes * awgn(torch.zeros_like(signal), 1.0)
        wrong += ones[(received.real**2 + received.imag**2).argmax(dim=2) ^ sent].sum(dim=1)
    return wrong.numpy() / (USES * LINK.bits)


def main() -> None:
    torch.set_num_threads(1)
    ours = rb.simulate(LINK, SNR_DB[:6], seed=1, trials=USES)
    gaps = np.abs(sionna_ber(BATCHES[0])[:6] - ours.ber) / (np.sqrt(2) * ours.ber_stderr)
    batch = min(BATCHES, key=lambda size: seconds(lambda: sionna_ber(size)))
    peer, fast = np.transpose(
        [(USES / seconds(lambda: sionna_ber(batch)), rate(LINK, 10**6)) for _ in range(ROUNDS)]
    )
    rows = [
        ("the largest gap between the BERs, in standard errors", f"{gaps.max():.1f}"),
        (f"Sionna at its best batch size of {batch}, uses a second", f"{np.median(peer):,.0f}"),
        ("risbook, uses a second", f"{np.median(fast):,.0f}"),
        ("ratio", f"{np.median(fast / peer):.0f}"),
    ]
    print(rb.Table(["measure", "value"], rows))


if __name__ == "__main__":
    main()
