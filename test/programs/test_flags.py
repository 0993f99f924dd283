# SPDX-License-Identifier: GPL-2.0-only
"""Flags as people type them, and bad values of ns-3's own."""

import os
import pathlib
import re
import shlex
import shutil
import subprocess
import unittest
from unittest import mock

from clusters import HAS_MPI, MPIRUN
from support import BIN, ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
# The program for Wi-Fi is built only where ns-3 has that module.
PROGRAMS = [
    file.stem.removeprefix("rare-event-")
    for file in sorted(ROOT.glob("examples/rare-event-*.cc"))
    if "wifi" not in file.stem or (BIN / file.stem).exists()
]
SCRIPT = str(BIN / "question-script")
HELPER = "--ns3::RareEventHelper::"
ON_TIME = "--ns3::OnOffApplication::OnTime="


class Flags(ProgramTest):
    def estimates(self, line):
        return self.report(*shlex.split(line))["estimates"]

    def assert_same(self, plain, *spellings):
        expected = self.estimates(plain)
        self.assertTrue(any(row["value"] for row in expected), expected)
        for line in spellings:
            with self.subTest(line):
                self.assertEqual(self.estimates(line), expected)

    def assert_all_refused(self, cases):
        for line, phrase in cases.items():
            with self.subTest(line):
                self.assert_refused(phrase, *shlex.split(line))


class Spellings(Flags):
    def test_rates_sizes_counts_and_shares(self):
        self.assert_same(
            "online --linkRate=2Mbps --packets=3000 --confidence=0.9 --maxSize=64000B --RngRun=2",
            "online '--linkRate=2 Mbps' --packets=3k --confidence=90% --maxSize=64kB --RngRun 2",
            "online --linkRate 2 Mbps --packets 3e3 --confidence 90 % --maxSize 64 kB -RngRun=2",
            "online --linkRate=2 Mbit/s --packets=0.003M --confidence .9 --maxSize '64000 bytes' --RngRun=2",
            *(
                f"online --linkRate={rate} --packets=3k --confidence=0.9 --maxSize=62.5KiB --RngRun=2"
                for rate in ("2M", "2e6", "250kB/s", "2mbps")
            ),
        )

    def test_a_study(self):
        self.assert_same(
            f"bottleneck --load=0.7 --capacity=4,5 --precision=0.5 --maxSeconds=120 --jobs=1 {HELPER}WarmUp=2s",
            f"bottleneck --load 70% --capacity 4p, 5 packets --precision 50% --maxSeconds 2min --jobs 1 {HELPER}WarmUp 2s",
        )

    def test_an_attached_study_its_restarts_and_its_resume_file(self):
        rest = f"--measure delay --setUp fresh --jobs 1 --RngRun 3 -- {SCRIPT}"
        plain = f"attach --queue=/NodeList/0/DeviceList/1 --levels=0.001,0.002 --precision=0.5 --resume=saved {rest}"
        self.assert_same(
            plain.replace("--RngRun 3", "--RngRun=3"),
            f"attach --queue /NodeList/0/DeviceList/1 --levels '1ms, 2000 us' --precision 50% --resume saved {rest}",
        )

    def test_merge_tells_files_from_values(self):
        expected = self.estimates("tandem --level=3 --precision=0.5 --jobs=1 --lambda 0.1/s")
        shutil.copy(self.folder / "the report.json", self.folder / "s")
        shutil.copy(self.folder / "the report.json", self.folder / "-a")
        for line in ("merge --csv 1 s", "merge s --csv 1", "merge --csv=1 -- -a"):
            self.assertEqual(self.estimates(line), expected)
            (self.folder / "1").unlink()


class EveryProgram(Flags):
    def test_help_version_and_a_misspelt_flag(self):
        version = re.escape((ROOT / "VERSION").read_text().strip())
        for program in PROGRAMS:
            with self.subTest(program):
                done = self.run_program(program, "--nonsense", "-h")
                self.assertEqual((done.returncode, done.stderr), (0, ""))
                flag = re.search(r"Program Options:\n +--(\w+):", done.stdout)[1]
                self.assert_refused(f"'--{flag}x'; the nearest is --{flag},", program, f"--{flag}x=1")
                done = self.run_program(program, "--version")
                self.assertEqual(done.returncode, 0)
                self.assertRegex(done.stdout, rf"\Arare-event-{program} {version} \(ns-3[.-]\S+\)\n\Z")

    def test_the_lists_of_ns3(self):
        for flags, phrase in {
            "--help": "--queue:",
            "--PrintHelp": "--queue:",
            "--PrintGlobals": "--RngRun=[1]",
            "--PrintGroup RareEvent": "ns3::RareEventSimulatorImpl",
            "--PrintAttributes=ns3::RareEventHelper": "::WarmUp=",
            "--PrintAttributes ns3::RareEventHelper": "::WarmUp=",
        }.items():
            done = self.run_program("attach", *flags.split())
            self.assertEqual(done.returncode, 0, flags)
            self.assertIn(phrase, done.stdout)


class Refusals(Flags):
    def test_wrong_units(self):
        self.assert_all_refused(
            {
                "online --confidence=20ms": "'20ms', which is a time; give a share",
                "online --confidence=95": "or write 95%",
                "online --packets=1Mbps": "which is a data rate",
                "online --linkRate 1 m": "ambiguous",
                "online --linkRate 1 Mbs": "'Mbs' is not a flag, nor a known unit",
                "online --maxSize=1M": "with its unit",
                "online --maxSize=5000MB": "less than 4GiB",
                "online --packets -5": "--packets is -5",
                "online --json --packets=5": "--json has no value",
                "tandem --lambda=10%": "which is a percentage",
                "dumbbell --delays=1ms,2kB": "'2kB', which is a size in bytes",
                "attach --queue=all --measure=delay --levels=5M -- ./missing": "give a time",
                "attach --queue=all --measure=backlog --levels=5% -- ./missing": "which is a percentage",
                "attach --queue=all --maxSeconds=1m -- ./missing": "1ms or 1min",
                "attach --queue=all --inBytes true -- ./missing": "--inBytes takes no value",
            }
        )

    def test_the_nearest_flag(self):
        self.assert_all_refused(
            {
                "online --link-rate 1M": "nearest is --linkRate,",
                "online --LINK_RATE=1M": "nearest is --linkRate,",
                "online --rngrun=2": "nearest is --RngRun,",
                "online --seed=2": "nearest is --RngSeed,",
                "online '--a\x1b\nb'": r"'--a\x1b\x0ab'",
                "bottleneck --warmup=1s": f"nearest is {HELPER}WarmUp,",
                f"bottleneck {HELPER}Warmup=1s": f"nearest is {HELPER}WarmUp,",
                "bottleneck --RareEventHelper::WarmUp=1s": f"nearest is {HELPER}WarmUp,",
                "online --ns3::PoissonApplication::StartTime=1s": "nearest is --ns3::Application::StartTime,",
                "online --PrintAttributes=ns3::RareEventHelpr": "such as ns3::RareEventHelper",
            }
        )

    def test_bad_values_of_ns3(self):
        cases = {
            "--RngRun=abc": "--RngRun cannot be 'abc'; give a whole number",
            "--RngRun -1": "cannot be '-1'",
            "--RngRun=18446744073709551616": "to 18446744073709551615",
            "--RngRun": "cannot be ''",
            "--RngSeed=0": "from 1 to 4294944442",
            "--RngSeed=4294944443": "from 1 to 4294944442",
            "--ChecksumEnabled=yes": "true or false",
            "--SimulatorImplementationType=nonsense": "cannot be 'nonsense'",
            "--SchedulerType=heapscheduler": "is ns3::HeapScheduler",
            "--SchedulerType=ns3::Node": "cannot be 'ns3::Node'",
            f"{HELPER}WarmUp=10sec": "cannot be '10sec'; ns-3 does not read that spelling, so write 10s",
            f"{HELPER}Strategy=quick": "one of: combined, step-by-step",
            f"{HELPER}Precision=2": "from 0.0001 to 1",
            "--ns3::PointToPointNetDevice::DataRate=fast": "like 1Mbps",
            "--ns3::FifoQueueDisc::MaxSize=100": "like 100p",
            "--ns3::TcpL4Protocol::SocketType=TcpNewReno": "such as ns3::TcpNewReno",
            "--ns3::DatagramSource::Remote=nowhere": "cannot be 'nowhere'",
            f"{ON_TIME}1": "ns3::ConstantRandomVariable[",
            f"{ON_TIME}ns3::RandomVariableStream": "name a type of object",
            f"{ON_TIME}ns3::ErrorModel[": "name a type of object",
            f"{ON_TIME}ns3::RateErrorModel": "ns3::RandomVariableStream",
            f"{ON_TIME}ns3::UniformRandomVariable[Max=x]": "Max in --ns3::OnOffApplication::OnTime cannot be 'x'",
            f"{ON_TIME}ns3::UniformRandomVariable[max=1]": "the nearest is Max",
            f"{ON_TIME}ns3::UniformRandomVariable[Max=1": "[Name=VALUE|",
        }
        self.assert_all_refused({f"attach --queue=all {flag} -- ./missing": phrase for flag, phrase in cases.items()})

    def test_bad_values_in_the_environment(self):
        for variable, text, phrase in [
            ("NS_GLOBAL_VALUE", "RngRun=abc", "NS_GLOBAL_VALUE, which is 'RngRun=abc'"),
            ("NS_GLOBAL_VALUE", "RngRun=2;RngSeed=0", "RngSeed in NS_GLOBAL_VALUE cannot be '0'"),
            ("NS_ATTRIBUTE_DEFAULT", "ns3::RareEventHelper::WarmUp=10sec", "write 10s"),
        ]:
            for words in (["bottleneck"], ["attach", "--", "./missing"]):
                with self.subTest(text=text, words=words), mock.patch.dict(os.environ, {variable: text}):
                    done = self.run_program(*words)
                    self.assertEqual((done.returncode, done.stdout), (1, ""))
                    self.assertLessEqual(done.stderr.count("\n"), 3, done.stderr)
                    self.assertIn(phrase, done.stderr)

    def test_the_launcher_lets_the_types_of_its_program_pass(self):
        with mock.patch.dict(os.environ, NS_ATTRIBUTE_DEFAULT="ns3::TcpL4Protocol::SocketType=ns3::MyTcp;my::A::B=1"):
            self.assert_refused("no program that can be run", "attach", "--", "./missing")
            self.assert_refused("cannot be 'ns3::MyTcp'", "online")

    @unittest.skipUnless(HAS_MPI, "no MPI")
    def test_only_the_first_rank_reports(self):
        words = [*MPIRUN, "-n", "2", *self.command("bottleneck", "--RngRun=abc")]
        done = subprocess.run(words, capture_output=True, text=True, check=False, timeout=60)
        self.assertEqual((done.returncode, done.stderr.count("cannot be 'abc'")), (1, 1), done.stderr)


if __name__ == "__main__":
    unittest.main()
