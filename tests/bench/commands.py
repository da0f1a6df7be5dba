"""lzwd as a command, beside the usual ones. Everyone writes files."""

import random
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tests.bench.timing import Contest, Timings, run_timed, take_turns, verify
from tests.support.processes import BINARY


# The parts end anywhere, so their last lines would be doubted.
VERIFY_PARTS = ["verify", "-q", "--accept", "maybe_cut,zero_padding"]


def cut_into_parts(inputs: Sequence[Path], scratch: Path) -> dict[Path, bytes]:
    """Makes 300 .Z files of 1 to 500 KB from the inputs. Gives each one's path without its suffix, and its content."""
    draw = random.Random(1)
    texts = [file.read_bytes() for file in inputs]
    folder = Path(tempfile.mkdtemp(dir=scratch))
    originals = {}
    for number in range(300):
        text, size = draw.choice(texts), int(1000 * 500 ** draw.random())
        start = draw.randrange(max(len(text) - size, 1))
        originals[folder / str(number)] = text[start:start + size]
        (scratch / "part").write_bytes(text[start:start + size])
        run_timed(["compress", "-c", scratch / "part"], folder / f"{number}.Z")
    return originals


def many_files(inputs: Sequence[Path], scratch: Path, rounds: int) -> tuple[list[Contest], int]:
    """Also gives the files' size once decompressed."""
    originals = cut_into_parts(inputs, scratch)

    def check() -> None:
        assert all(path.read_bytes() == original for path, original in originals.items())

    packed = sorted(path.with_suffix(".Z") for path in originals)
    timings = take_turns({"ours": [BINARY, "decompress", "-q", *packed], "theirs": ["gzip", "-dk", *packed]},
                         rounds, list(originals), check)
    checks = take_turns({"ours": [BINARY, *VERIFY_PARTS, *packed], "theirs": ["gzip", "-t", *packed]},
                        3 * rounds, [], lambda: None)
    contests = [Contest("300 .Z files, decompress", "gzip -dk", *timings.values()),
                Contest("300 .Z files, decompress to verify", "gzip -t", *checks.values())]
    return contests, sum(map(len, originals.values()))


def one_file(file: Path, scratch: Path, rounds: int) -> list[Contest]:
    contests = []
    output = scratch / "output"
    for work, flags, suffix, peer in [(".Z compress", "compress", "", "compress"),
                                      (".Z decompress", "decompress", ".Z", "compress -d"),
                                      ("LZ4 compress", "compress --format lz4", "", "lz4"),
                                      ("LZ4 decompress", "decompress", ".lz4", "lz4 -d")]:
        contest = Contest(work, peer, Timings(), Timings())
        source = scratch / (file.name + suffix) if suffix else file
        for turn in range(rounds):
            for timings, command in [(contest.ours, [str(BINARY), *flags.split()]), (contest.theirs, peer.split())]:
                output.unlink(missing_ok=True)
                timings.add(file.name, run_timed([*command, "-c", source], output), output.stat().st_size)
                if turn == 0:
                    verify(output, file, () if suffix else (peer, "-dc"))
        contests.append(contest)
    return contests
