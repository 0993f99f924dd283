# SPDX-License-Identifier: GPL-2.0-only
"""Saving paths to an event, and replaying them in programs that count their own losses."""

import codecs
import itertools
import json
import math
import os
import pathlib
import re
import shutil
import subprocess
import unittest
import xml.etree.ElementTree

from clusters import ENVIRONMENT, HAS_MPI, MPIRUN
from support import BIN, THOROUGH, ProgramTest, md1_loss

SCRIPT = BIN / "paths-script"
STUDY = BIN / "rare-event-paths-study"
QUEUE = "--queue=/NodeList/0/DeviceList/1"
STORED = pathlib.Path(__file__).parent.parent / "stored" / "format-1.path.json"
SMALL = (SCRIPT, "--places=9")
BRIEF = (SCRIPT, "--places=7", "--horizon=0.2s")


def misses(output):
    """The ticks at which a script has seen a loss or a late packet, in its last run."""
    return [int(tick) for tick in re.findall(r"^misses(.*)", output, re.MULTILINE)[-1].split()]


def number(text):
    return float(text.replace(",", ""))


class PathTest(ProgramTest):
    def call(self, *words, **environment):
        return subprocess.run(
            words, cwd=self.folder, env=ENVIRONMENT | environment, capture_output=True, text=True, check=False
        )

    def study(self, words, precision):
        """Runs a command that takes the flags of a study; returns the files of its paths."""
        self.paths = self.folder / "my paths"
        shutil.rmtree(self.paths, ignore_errors=True)
        self.last = self.report(words[0], f"--precision={precision}", "--paths=my paths", *words[1:])
        self.accounts = [text for text in self.last["summary"] if text.startswith("This is how")]
        self.assertEqual(self.last["parameters"]["failedPaths"], 0)
        self.assertNotIn("no-paths", [warning["code"] for warning in self.last["warnings"]])
        files = sorted(self.paths.glob("*.json"))
        self.assertTrue(files)
        return files

    def save(self, flags, program, precision=0.5):
        return self.study(["attach", *flags, "--", *program], precision)

    def replay(self, file, *program, flags=(), **environment):
        return self.call(*self.command("attach", f"--replay={file}", *flags, "--", *program), **environment)

    def assert_replays(self, file, *program, counts=True, **environment):
        """The time of the event comes first, and the script's own counter has it; returns the output."""
        done = self.replay(file, *program, **environment)
        self.assertEqual(done.returncode, 0, done.stderr)
        tick = json.loads(file.read_text())["event"]["tick"]
        self.assertIn(f"The event comes at {tick / 1e9:.9f} s", done.stderr.splitlines()[0])
        self.assertIn(f"The event has happened, at {tick / 1e9:.9f} s", done.stderr)
        if counts:
            self.assertIn(tick, misses(done.stdout))
        return done.stdout

    def assert_all_replay(self, flags, *program, method=None, counts=True):
        files = self.save(flags, program)
        self.assertEqual(self.last["method"], method or self.last["method"])
        for file in files:
            self.assert_replays(file, *program, counts=counts)
        return files

    def assert_fails(self, done, *phrases):
        self.assertEqual(done.returncode, 1, done.stderr)
        (error,) = re.findall("^error: .*", done.stderr, re.MULTILINE)
        for phrase in phrases:
            self.assertRegex(error, phrase)


class Replays(PathTest):
    def test_every_saved_path_runs_into_the_event(self):
        deadline = "4ms" if THOROUGH else "3ms"
        wifi = ["--flow=port=9", "--measure=deadline", f"--levels={deadline}", "--method=split"]
        models = [
            ([QUEUE], ["--places=19"], "tilt"),
            ([QUEUE, "--method=split"], ["--places=19" if THOROUGH else "--places=10"], "split"),
            (wifi, ["--model=wifi", f"--deadline={deadline}", "--horizon=0.1s"], "split"),
            ([QUEUE], ["--model=tcp", "--places=18"], "tilt"),
            ([QUEUE], ["--model=batch", "--places=24"], "tilt"),
            ([QUEUE, "--method=split"], ["--model=batch", "--places=24"], "split"),
        ]
        count = 0
        for run, (flags, arguments, method) in itertools.product(range(1, 6 if THOROUGH else 2), models):
            with self.subTest(arguments=arguments, run=run):
                files = self.assert_all_replay([*flags, f"--RngRun={run}"], SCRIPT, *arguments, method=method)
                count += len(files)
                self.assertLess(max(file.stat().st_size for file in files), 50_000)
        self.assertGreaterEqual(count, 100 if THOROUGH else 15)
        print(count, "paths were replayed", flush=True)

    def test_a_packet_that_is_still_late_when_the_run_ends(self):
        # A packet takes 0.4 ms, so most of those that are sent at all are on their way at the end.
        program = [SCRIPT, "--model=wifi", "--deadline=0.1ms", "--horizon=0.6ms"]
        files = self.assert_all_replay(["--flow=port=9", "--measure=deadline", "--levels=0.1ms"], *program)
        self.assertIn(600_000, [json.loads(file.read_text())["event"]["tick"] for file in files])

    def test_only_random_numbers_differ_from_an_ordinary_run(self):
        output = self.assert_replays(self.save([QUEUE], SMALL)[0], *SMALL, "--logs=1")
        self.assertEqual(self.last["parameters"]["measure1.tiltFrom"], "streams")
        # The study has moved the sender's timers. In the replay each fires when its own draw says.
        gaps = [tuple(map(int, gap)) for gap in re.findall(r"^gap (\d+) (\d+)", output, re.MULTILINE)]
        self.assertGreater(len(gaps), 300)
        self.assertEqual([now + wait for now, wait in gaps[:-1]], [now for now, _ in gaps[1:]])
        self.assertIn("ended 1000000000", output)

    def test_onlookers_change_nothing_and_write_their_files(self):
        file = self.save([QUEUE], [*SMALL, "--horizon=3s"])[0]
        bare = self.assert_replays(file, *SMALL, "--horizon=3s")
        watched = self.assert_replays(file, *SMALL, "--horizon=3s", "--pcap=1", "--monitors=1", NS_LOG="QueueDisc=all")
        self.assertEqual(watched, bare)
        self.assertGreater((self.folder / "run-1-1.pcap").stat().st_size, 1_000_000)
        flow = xml.etree.ElementTree.parse(self.folder / "flows.xml").find("FlowStats/Flow")
        self.assertEqual(int(flow.get("lostPackets")), len(misses(bare)))
        # The other way round, and through a script that starts the program.
        file = self.save([QUEUE], [*SMALL, "--monitors=1"])[0]
        self.assert_replays(file, "env", *SMALL)

    def test_habits_of_a_script(self):
        some = [("early", "auto"), ("temporary", "auto"), ("temporary", "split"), ("normal", "split")]
        for habit, method in some + THOROUGH * [("early", "split"), ("normal", "auto")]:
            with self.subTest(habit=habit, method=method):
                self.assert_all_replay([QUEUE, f"--method={method}"], *BRIEF, f"--habit={habit}")
                self.assertEqual(self.last["parameters"]["setUp"], "fresh" if habit == "early" else "fixed")
                self.assertEqual(self.last["method"], "tilt" if method == "auto" else method)

    def test_other_methods_and_questions(self):
        for flags, arguments, counts in [
            (["--method=plain"], ["--places=4", "--horizon=0.2s"], True),
            (["--method=split"], [*BRIEF[1:], "--model=onoff"], True),
            (["--method=split", "--ns3::RareEventHelper::Strategy=step-by-step"], BRIEF[1:], True),
            (["--buffers=6,8,10"], [], True),
            (["--measure=delay", "--levels=9ms"], [], False),
            (["--measure=backlog", "--quantiles=1e-5"], [], False),
        ]:
            with self.subTest(flags=flags):
                self.assert_all_replay([QUEUE, *flags], SCRIPT, *arguments, counts=counts)

    def test_the_modules_own_sources(self):
        for program, *flags in [
            ("bottleneck",),
            ("leaky-bucket", "--source=tpbs", "--alpha=0.2", "--beta=0.0005", "--interval=100", "--capacity=30"),
            ("fluid",),
            ("atm-switch", "--example=7", "--buffer=40"),
            ("tandem", "--method=tilt", "--lambda=3", "--mu=2,6", "--capacity=14", "--event=second"),
        ]:
            with self.subTest(program):
                file = self.study([program, *flags], 0.5)[0]
                self.assertEqual(self.last["method"], "tilt")
                done = self.run_program(program, *flags, f"--replay={file}")
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertIn("The event has happened", done.stderr)

    def test_a_script_that_uses_the_helper(self):
        for habit in ("endless", "builds", "draws", "sizes", "event", "laws", "studies", "sum"):
            with self.subTest(habit):
                program = [STUDY, f"--habit={habit}", "--places=12"]
                files = self.save([], program)
                own = (self.folder / "own.json").read_bytes()
                for file in (files[0], files[-1]):
                    output = self.assert_replays(file, *program, counts=habit not in ("event", "sum"))
                    # The script gets the estimates that it once got, and its reports stay as they are.
                    value = json.loads(file.read_text())["report"]["estimates"][-1]["value"]
                    self.assertEqual(re.findall(r"^value (.*)", output, re.MULTILINE)[-1], f"{value:g}")
                self.assertEqual((self.folder / "own.json").read_bytes(), own)
                done = self.call(*program, f"--ns3::RareEventHelper::Replay={files[0]}")
                if habit == "draws":
                    self.assert_fails(done, "use rare-event-attach --replay")
                else:
                    self.assertIn("The event has happened", done.stderr)

    @unittest.skipUnless(shutil.which("gdb"), "no gdb")
    def test_a_debugger_stops_just_before_the_event(self):
        file = self.save([QUEUE], SMALL)[0]
        self.assert_fails(self.replay(file, *SMALL, flags=["--break"]), "gdb --args")
        commands = ["run", "break '(anonymous namespace)::OnDrop'", "break '(anonymous namespace)::Sender::Wait'"]
        gdb = ["gdb", "-nx", "-q", "-batch", *(f"-ex={command}" for command in [*commands, "continue"]), "--args"]
        done = self.call(*gdb, *self.command("attach", f"--replay={file}", "--break", "--", *SMALL))
        # The very next packet is the one that is dropped.
        self.assertRegex(done.stdout, r"(?s)SIGTRAP.*\nBreakpoint 1, .*OnDrop", done.stderr)
        self.assertNotIn("has happened", done.stderr)


class Refusals(PathTest):
    def test_a_run_that_leaves_the_path_is_refused_there(self):
        file = max(self.save([QUEUE], SMALL), key=lambda file: json.loads(file.read_text())["event"]["tick"])
        path = json.loads(file.read_text())
        event = f"{path['event']['seconds']:.9f}"
        done = self.replay(file, SCRIPT, "--places=30")
        self.assert_fails(done, f"leaves the path .* at {event} s: it does not have the event", "arguments --places=9")
        done = self.replay(file, *SMALL, "--model=mm1")
        self.assert_fails(done, "does not have the path's event")
        self.assertLess(float(re.search(r" at (\S+) s: it does", done.stderr)[1]), min(0.05, float(event)))
        self.assert_fails(self.replay(file, *SMALL, "--horizon=1ms"), "at 0.001000000 s: the simulation ends there")
        self.assert_fails(self.replay(file, *SMALL, "--horizon=1ms", "--habit=exits"), "the simulation ends there")
        self.assert_replays(file, "env", *SMALL, "--habit=exits", counts=False)
        self.assert_fails(self.replay(file, *SMALL, "--PrintVersion"), "ended before the run")
        self.assert_fails(self.replay(file, "true"), "no simulation that it started")
        done = self.replay(file, BIN / "timers-script")
        self.assert_fails(done, "belongs to the program 'paths-script', and not to 'timers-script'")
        self.assert_replays(file, shutil.copy(SCRIPT, self.folder / "a copy"), "--places=9")

    def test_files_that_are_no_paths(self):
        file = self.save([QUEUE], SMALL)[0]
        text = file.read_text()
        changed = self.folder / "changed.json"
        for phrase, content in [
            ("it is a report", json.dumps(self.last)),
            ("is no path", text[: len(text) // 2]),
            ("has the format 2", text.replace('"format": 1', '"format": 2')),
            ("saved with ns-3.1,", re.sub(r'"ns3Version":"[^"]*"', '"ns3Version":"3.1"', text)),
            ("its field 'state' is", re.sub(r'"state":"\w+"', f'"state":"{48 * "0"}"', text)),
            ("its field 'tick' is -", text.replace('{"tick":', '{"tick":-')),
            ("its field 'run' is 1e+30", re.sub(r'"run": ?\d+', '"run":1e30', text, count=1)),
            ("its field 'marks' is missing", text.replace('"marks"', '"other"')),
        ]:
            with self.subTest(phrase):
                changed.write_text(content)
                self.assert_refused(phrase, "attach", "--replay=changed.json", "--", *SMALL)
        for content in [
            json.dumps(json.loads(text), indent=4, sort_keys=True).encode(),
            codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
            text.encode("utf-16"),
        ]:
            changed.write_bytes(content)
            self.assertEqual(self.replay(changed, *SMALL).returncode, 0)

    def test_flags_that_do_not_go_together(self):
        self.assert_refused("cannot read", "attach", "--replay=none.json", "--", SCRIPT)
        self.assert_refused("does not go with --replay", "attach", "--replay=a.json", QUEUE, "--", SCRIPT)
        self.assert_refused("name a path with --replay", "attach", "--break", "--", SCRIPT)
        self.assert_refused("name a path with --replay", "bottleneck", "--break")
        self.assert_refused("--paths needs a queue", "attach", "--paths=p", "--", SCRIPT)
        (self.folder / "a file").write_text("mine")
        self.assert_refused("cannot save paths in 'a file'", "bottleneck", "--paths=a file")

    def test_a_stored_path_of_format_1(self):
        done = self.replay(STORED, *SMALL, "--habit=temporary")
        version = self.report("attach", "--", *SMALL)["ns3Version"]
        if version == "3.37":
            self.assert_replays(STORED, *SMALL, "--habit=temporary")
        else:
            self.assert_fails(done, "was saved with ns-3.37")


class Accounts(PathTest):
    def test_in_mm1_the_rates_change_places(self):
        # Trials under a part of the tilt are slower than the true paths, so only their weights can do this.
        for flags, precision, least in [
            (["--method=tilt", "--ns3::RareEventHelper::TiltFraction=0.7"], 0.035, 20),
            (["--method=split"], 0.12, 5),
        ]:
            with self.subTest(flags=flags):
                self.save(flags, [STUDY, "--places=20"], precision)
                (account,) = self.accounts
                paths = int(re.search(r"mean of (\d+) paths", account)[1])
                self.assertGreaterEqual(paths, least)
                found = re.search(r"arrive there at (\S+)/s \(ordinarily (\S+)/s.* at (\S+)/s \(ordinarily (\S+)/s", account)
                arrivals, usual_arrivals, service, usual_service = map(number, found.groups())
                # Given a loss in its cycle, the chain steps up from x at the rate 400 h(x + 1) / h(x), with
                # h(x) = 2.5^x - 1. It then has 31.8 arrivals and 11.8 services in 31.1 ms.
                self.assertLess(abs(math.log(arrivals / 1021)), 4.5 / math.sqrt(31.8 * paths), account)
                self.assertLess(abs(math.log(service / 379)), 4.5 / math.sqrt(11.8 * paths), account)
                self.assertLess(abs(usual_arrivals / 400 - 1) + abs(usual_service / 1000 - 1), 0.1, account)
        titles = xml.etree.ElementTree.parse(self.paths / "loss-ratio.svg").findall(".//*[@font-weight]")
        self.assertEqual([title.text for title in titles], ["Backlog", "Arrivals and service at server 1"])

    def test_a_flow_against_its_mean(self):
        self.save([QUEUE], [SCRIPT], 0.04)
        (account,) = self.accounts
        found = re.search(r"to 19 packets over (\S+) ms, in which flow 10.0.0.1 > 10.0.0.2:9 sends at (\S+) times", account)
        # The likeliest factor x solves 0.5 (x - 1) = ln x, and the backlog then grows by x / 2 - 1 in a service.
        self.assertLess(abs(float(found[2]) / 3.51 - 1), 0.2, account)
        self.assertLess(abs(math.log(float(found[1]) / (18 / 0.756))), 0.45, account)
        self.assertIn(account.split(" Such ")[0], (self.paths / "loss-ratio.txt").read_text())

    def test_each_cause_has_a_path_and_its_share(self):
        self.assertGreaterEqual(self.assert_each_cause("--method=split", precision=0.05), 20)

    def test_so_it_has_beside_a_tilt(self):
        # Paths may cost a tenth of a study, so this quicker one has fewer of them.
        self.assert_each_cause()
        self.assertEqual(self.last["method"], "tilt")

    def assert_each_cause(self, *flags, precision=0.1):
        """Returns the number of paths in the accounts."""
        # A batch of 30 loses all that the queue has no room for; an arrival finds 0.75 packets there.
        chance, places = 1e-7, 10
        build_up = md1_loss(0.5, places)
        share = chance * (30 - places + 0.75) / (chance * (30 - places + 0.75) + build_up)
        program = [SCRIPT, "--model=batch", f"--places={places}", f"--chance={chance}"]
        files = self.save([QUEUE, *flags], program, precision)
        (batch,) = [account for account in self.accounts if "unlikely draws of the UniformRandomVariable" in account]
        (other,) = [account for account in self.accounts if "builds up from" in account]
        self.assertIn("packets at once", batch)
        self.assertAlmostEqual(int(re.search(r"about (\d+)%", batch)[1]) / 100, share, delta=0.08)
        counts = [int((re.search(r"mean of (\d+) paths", account) or [0, 1])[1]) for account in (batch, other)]
        self.assertAlmostEqual(counts[0] / sum(counts), share, delta=4 * math.sqrt(share * (1 - share) / sum(counts)))
        causes = {json.loads(file.read_text())["event"]["cause"] for file in files}
        self.assertEqual(causes, {None, "the UniformRandomVariable"})
        return sum(counts)

    def test_a_link_error_is_no_build_up(self):
        self.save(["--flow=all"], [BIN / "flow-script", "--errors=1e-7", "--seconds=0.3"])
        (account,) = self.accounts
        self.assertRegex(account, "RateErrorModel.* No queue on its way builds up. The packet is lost at '.*error")


class Saving(PathTest):
    def test_no_estimate_changes(self):
        for program, *flags in [
            ("bottleneck",),
            ("attach", QUEUE, "--", *SMALL),
            ("attach", QUEUE, "--method=split", "--", *BRIEF, "--habit=normal"),
        ]:
            with self.subTest(flags=flags):
                self.study([program, *flags], 0.5)
                without = self.report(program, "--precision=0.5", *flags)
                self.assertEqual((without["estimates"], without["packets"]), (self.last["estimates"], self.last["packets"]))

    def test_no_file_is_replaced(self):
        paths = self.folder / "p"
        paths.mkdir()
        (paths / "loss-ratio.svg").write_text("mine")
        contents = lambda: {file.name: file.read_bytes() for file in paths.iterdir()}
        self.report("attach", QUEUE, "--paths=p", "--precision=0.5", "--", *SMALL)
        first = contents()
        self.assertEqual(first["loss-ratio.svg"], b"mine")
        self.assertIn("loss-ratio.2-1.json", first)
        # The same study has the same paths, whatever its jobs.
        self.report("attach", QUEUE, "--paths=p", "--precision=0.5", "--jobs=1", "--", *SMALL)
        self.assertEqual(contents(), first)
        self.report("attach", QUEUE, "--paths=p", "--precision=0.5", "--RngRun=2", "--", *SMALL)
        self.assertLess(first.items(), contents().items())

    def test_a_finished_study_is_resumed_for_its_paths(self):
        first = self.report("attach", QUEUE, "--resume=saved", "--precision=0.5", "--", *SMALL)
        saved = (self.folder / "saved").read_bytes()
        self.assert_all_replay([QUEUE, "--resume=saved"], *SMALL)
        self.assertEqual(self.last["estimates"], first["estimates"])
        self.assertTrue((self.folder / "saved").read_bytes().startswith(saved))

    @unittest.skipUnless(HAS_MPI, "no MPI")
    def test_ranks_give_the_paths_of_one_process(self):
        alone = [file.read_text() for file in self.save([QUEUE], SMALL)]
        flags = [QUEUE, "--precision=0.5", "--paths=ranks", "--jobs=1"]
        done = self.call(*MPIRUN, "-np", "2", *self.command("attach", *flags, "--", *SMALL))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual([file.read_text() for file in sorted((self.folder / "ranks").glob("*.json"))], alone)

    def test_a_tilt_stays_within_the_generators_range(self):
        # Only the outermost output gives an exponential variate over 21.5, and none one over 22.2.
        report = self.report("attach", "--paths=p", "--", STUDY, "--habit=outlier", "--level=21.5")
        self.assert_agrees(report["estimates"][0], 1 / 4294967087, 0.1)
        self.assertIn("sum-1.json", os.listdir(self.folder / "p"))
        report = self.report("attach", "--maxSeconds=5", "--", STUDY, "--habit=outlier", "--level=23")
        self.assertIsNone(report["estimates"][0]["value"])

    def test_an_event_that_was_not_seen(self):
        report = self.report("attach", QUEUE, "--method=plain", "--maxSeconds=1", "--paths=p", "--", SCRIPT)
        self.assert_warns(report, "no-paths")
        self.assertEqual(os.listdir(self.folder / "p"), [])


if __name__ == "__main__":
    unittest.main()
