# SPDX-License-Identifier: GPL-2.0-only
"""Models whose answers are known exactly, as flags of the public programs."""

import dataclasses
import math
import pathlib
import re

REFERENCE = {
    name: float(value)
    for name, value in re.findall(
        r'\{"([^"]+)",\s*([^}]+)\}', (pathlib.Path(__file__).parents[2] / "test" / "reference-values.h").read_text()
    )
}


@dataclasses.dataclass(frozen=True)
class Model:
    name: str
    command: str
    exact: float
    methods: tuple[str, ...] = ("auto", "tilt", "split")
    row: int = 0  # of the report's estimates


def mm1_loss(load: float, capacity: int) -> float:
    return (1 - load) * load**capacity / (1 - load ** (capacity + 1))


def md1_loss(load: float, capacity: int) -> float:
    """From the flow across each level of the unlimited queue's embedded chain, whose terms are all positive."""
    count = capacity + 600
    more_than = [0.0] * (count + 1)
    for n in reversed(range(count)):
        more_than[n] = more_than[n + 1] + math.exp((n + 1) * math.log(load) - load - math.lgamma(n + 2))
    left = [1 - load]
    for n in range(count - 1):
        up = left[0] * more_than[n] + sum(left[i] * more_than[n - i + 1] for i in range(1, n + 1))
        left.append(up * math.exp(load))
    tail = sum(left[capacity:])
    return (1 - load) * tail / (1 - load * tail)


def row(name: str, command: str, methods: tuple[str, ...] = Model.methods, index: int = 0) -> Model:
    return Model(name, command, REFERENCE[name], methods, index)


MM1 = "leaky-bucket --service=exponential --measure=loss"
TPBS = "leaky-bucket --source=tpbs --alpha=0.2 --beta=0.0005 --interval=100 --capacity=30"
KESIDIS = "fluid --sources=1:1:0.7:1,1:2:0.5:1 --rate=1.9"
GARVELS = "tandem --lambda=3 --mu=2,6"
SWITCH = "atm-switch --level=1 --m1=1 --on=50"
ONLINE = ("online",)

MODELS = [
    Model("md1.rho0.2.k5", "bottleneck --load=0.2 --capacity=5", md1_loss(0.2, 5)),
    row("bottleneck.rho0.5.k19", "bottleneck --load=0.5 --capacity=19"),
    Model("md1.rho0.8.k48", "leaky-bucket --load=0.8 --capacity=48 --measure=loss", md1_loss(0.8, 48)),
    Model("md1.rho0.95.k70", "leaky-bucket --load=0.95 --capacity=70 --measure=loss", md1_loss(0.95, 70)),
    Model("mm1.rho0.2.k35", f"{MM1} --load=0.2 --capacity=35", mm1_loss(0.2, 35)),
    Model("mm1.rho0.5.k12", f"{MM1} --load=0.5 --capacity=12", mm1_loss(0.5, 12)),
    Model("mm1.rho0.5.k30", f"{MM1} --load=0.5 --capacity=30", mm1_loss(0.5, 30)),
    row("nicola.t2.n8.gamma_n", "leaky-bucket --load=0.8 --capacity=10 --losses=8"),
    row("nicola.t3.n0.loss_ratio", f"{TPBS} --measure=loss"),
    row("nicola.t3.n16.f_n", f"{TPBS} --losses=16", index=2),
    row("kesidis.B7.overflow_per_cycle", f"{KESIDIS} --buffer=7 --measure=overflow"),
    row("kesidis.B20.tail_infinite", f"{KESIDIS} --buffer=20 --measure=tail"),
    row("kesidis.B50.loss_fraction", f"{KESIDIS} --buffer=50 --measure=loss"),
    row("ams.N20.B20.loss_fraction", "fluid --sources=20:1:0.4:1 --rate=8.5 --buffer=20 --measure=loss"),
    row("lecuyer.ex3.direct.B256.on50", f"{SWITCH} --m0=6 --rates=2,1,1,1 --off=1000 --buffer=256"),
    row("tandem.0.05_0.1_0.85.L25.total", "tandem --lambda=0.05 --mu=0.1,0.85 --level=25"),
    row("tandem.0.1_0.45_0.45.L20.total", "tandem --lambda=0.1 --mu=0.45,0.45 --level=20"),
    row("tandem.1_4_2.L25.queue2", "tandem --lambda=1 --mu=4,2 --level=25 --event=second-cycle"),
    row("garvels.c10.transient", f"{GARVELS} --capacity=10 --event=second"),
    row("garvels.c8.steady", f"{GARVELS} --capacity=8 --event=second-full"),
    row("goerg.fig7.t40.wait", "tandem --lambda=0.5 --mu=1 --capacity=100 --event=wait --level=40"),
    # Each of the two sojourns is exponential with rate 0.8, and they are independent.
    Model("sojourn.rho0.2.t15", "tandem --lambda=0.2 --mu=1,1 --event=sojourn --level=15", 13 * math.exp(-12)),
    Model("mm1.rho0.8.k15", f"{MM1} --load=0.8 --capacity=15", mm1_loss(0.8, 15), ("auto", "plain")),
    Model("mm1.rho0.2.k5", f"{MM1} --load=0.2 --capacity=5", mm1_loss(0.2, 5), ("auto", "plain")),
    row("kobayashi.case2.q4000.work", "online --sizes=128,256 --byteRates=1430,48600 --levels=4000", ONLINE),
]
