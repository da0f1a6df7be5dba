"""Data for the checks, which run outside the checkout and so cannot use tests/support."""

import random
import subprocess

WORDS = [bytes(random.Random(seed).choices(b"etaoinshrdlu", k=2 + seed % 7)) + b" \n"[seed % 9 == 0:][:1]
         for seed in range(3000)]
TEXT = b"".join(random.Random(1).choices(WORDS, k=500_000)) + b"\n"


def piped(*command, data):
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


PACKED = piped("compress", "-c", data=TEXT)
