# SPDX-License-Identifier: GPL-2.0-only
"""Makes traces for the tests. Given a folder, it writes a small one of each kind there, for the fuzzer."""

import bz2
import gzip
import io
import lzma
import pathlib
import random
import struct
import sys
import tarfile
import zipfile


def poisson(count, mean_gap, seed):
    """Times of arrival, in the unit of the gap."""
    draw, time = random.Random(seed), 0.0
    return [time := time + draw.expovariate(1 / mean_gap) for _ in range(count)]


def frame(source, destination, size=1000, protocol=17):
    """The headers of an Ethernet frame between two hosts of 10.0.0/24."""
    link = bytes([2, 0, 0, 0, 0, destination, 2, 0, 0, 0, 0, source, 8, 0])
    ip = struct.pack(">BBHIBBH8B", 0x45, 0, size - 14, 0, 64, protocol, 0, 10, 0, 0, source, 10, 0, 0, destination)
    return link + ip + struct.pack(">4H", 5000, 5001, size - 34, 0)


def pcap(rows, link=1):
    """Each row has the microseconds, the size and the captured bytes."""
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 96, link)]
    for time, size, captured in rows:
        seconds, fraction = divmod(int(time), 10**6)
        parts.append(struct.pack("<4I", 1700000000 + seconds, fraction, len(captured), size) + captured)
    return b"".join(parts)


def pcapng(rows, links):
    """The rows go to the interfaces in turn."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    parts = [block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))]
    parts += [block(1, struct.pack("<HHIHH4sHHI", link, 0, 96, 2, 4, b"eth0", 9, 1, 6)) for link in links]
    for i, (time, size, captured) in enumerate(rows):
        parts.append(block(6, struct.pack("<5I", i % len(links), 0, int(time), len(captured), size) + captured))
    return b"".join(parts) + block(5, struct.pack("<3IHHQ", 0, 0, 0, 5, 8, 0))


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def tarred(content):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        entry = tarfile.TarInfo("lab/trace")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return out.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "zip": lambda content: zipped({"lab/": b"", "lab/trace": content, "__MACOSX/lab/._trace": b"x"}),
    "tar": tarred,
}

if __name__ == "__main__":
    folder = pathlib.Path(sys.argv[1])
    rows = [(time, 3000, frame(1 + i % 2, 2 - i % 2, 3000, 6)) for i, time in enumerate(poisson(4, 1000, 1))]
    for link in (0, 1, 9, 101, 105, 113, 127, 192, 276):
        (folder / f"link-{link}").write_bytes(pcap(rows, link))
    (folder / "pcapng").write_bytes(pcapng(rows, [1, 276]))
    for name, pack in PACKERS.items():
        (folder / name).write_bytes(pack(pcap(rows)))
