# SPDX-License-Identifier: GPL-2.0-only
"""CSV and plots, the files that reports go to, and locales."""

import csv
import json
import os
import re
import resource
import shutil
import subprocess
import tempfile
import unittest
import xml.etree.ElementTree

from support import BIN, ProgramTest

CURVE = ["tandem", "--lambda=0.5", "--mu=1", "--event=sojourn", "--level=2,6,10", "--precision=0.3"]
NAME = "=a_b^c {d} \"e\", 'f' `touch made` @g \\n $h & <ü>"
QUICK = ["tandem", "--lambda=0.5", "--mu=1", "--event=sojourn", "--level=2", "--method=plain", "--precision=1", "--jobs=1"]
SCRIPT = [f"--ns3::RareEventHelper::{flag}" for flag in ("Precision=1", "Method=plain", "Jobs=1")]


class Outputs(ProgramTest):
    def renamed(self):
        report = self.report(*CURVE)
        for estimate in report["estimates"]:
            estimate.update(subject=NAME, measure=NAME)
        report["estimates"][-1].update(trusted=False, reason="few-trials")
        (self.folder / "named.json").write_text(json.dumps(report))
        return report

    def test_csv_has_the_numbers_and_keeps_names_as_text(self):
        report = self.renamed()
        self.assertEqual(self.report("merge", "named.json", "--csv=out.csv"), report)
        with open(self.folder / "out.csv", encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([(row["subject"], row["trusted"]) for row in rows], [("'" + NAME, t) for t in ("true", "true", "false")])
        for row, estimate in zip(rows, report["estimates"]):
            for field in ("level", "value", "lower", "upper"):
                self.assertEqual(float(row[field]), estimate[field])

    @unittest.skipUnless(shutil.which("gnuplot"), "no gnuplot")
    def test_plots_show_names_as_they_are(self):
        self.renamed()
        for ending, magic in [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]:
            self.report("merge", "named.json", f"--plot=|my 'plot'.{ending}")
            self.assertTrue((self.folder / f"|my 'plot'.{ending}").read_bytes().startswith(magic))
        picture = xml.etree.ElementTree.parse(self.folder / "|my 'plot'.svg")
        texts = ["".join(text.itertext()).strip() for text in picture.findall(".//{*}text")]
        self.assertEqual((texts.count(NAME), texts.count(NAME + ", not trusted")), (2, 1), texts)
        self.assertTrue(picture.findall(".//{*}polygon[@fill-opacity]"), "no band")
        self.assertFalse((self.folder / "made").exists())

    @unittest.skipUnless(shutil.which("gnuplot"), "no gnuplot")
    def test_one_value_or_none_can_be_plotted(self):
        for load in (0.5, 2):
            self.report("leaky-bucket", "--measure=loss", f"--load={load}", "--precision=1", f"--plot={load}.png")
            self.assertGreater((self.folder / f"{load}.png").stat().st_size, 1000)

    def test_without_gnuplot_the_script_is_kept(self):
        command = self.command(*CURVE, "--plot=a.png")
        done = subprocess.run(command, cwd=self.folder, env={"PATH": "/nowhere"}, capture_output=True, text=True, check=True)
        self.assertIn("Install gnuplot", done.stderr)
        self.assertEqual([file.name for file in self.folder.iterdir()], ["a.plt"])

    def test_bad_names_are_refused_early(self):
        self.assert_refused("no known kind", *CURVE, "--plot=a.gif")
        self.assert_refused("cannot write 'no/a.csv'", *CURVE, "--csv=no/a.csv")
        self.assert_refused("two purposes", *CURVE, "--csv=a", "--json=./a")

    def test_the_users_own_script_is_kept(self):
        def plot():
            self.report(*QUICK, "--plot=fig.svg")
            return {file.name: file.read_text() for file in self.folder.glob("*.plt")}

        first = plot()
        self.assertEqual((list(first), plot()), (["fig.plt"], first))
        for own in ("plot sin(x)\n", first["fig.plt"] + "# and a change\n"):
            (self.folder / "fig.plt").write_text(own)
            self.assertEqual(plot(), {"fig.plt": own, "fig.2.plt": first["fig.plt"]})

    def test_a_label_in_latin_1_becomes_utf_8(self):
        for label in ("Zürich_±5°".encode("latin-1"), "Zürich_±5°".encode()):
            command = self.command("own-script", *SCRIPT, b"--label=" + label)
            subprocess.run(command, cwd=self.folder, capture_output=True, check=True)
            for name in ["r.json", "r.csv", "r.plt"] + ["r.svg"] * bool(shutil.which("gnuplot")):
                with self.subTest(label=label, file=name):
                    self.assertIn("Zürich_±5°", (self.folder / name).read_text(encoding="utf-8"))


class Files(ProgramTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "r.json"
        self.file.write_text("earlier")

    def run_with(self, *flags, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.run(self.command(*QUICK, *flags), cwd=self.folder, text=True, check=False, **options)

    def limited(self, size, *flags):
        return self.run_with(*flags, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))

    def with_mounts(self, script):
        """Runs a shell script whose mounts nobody else sees. In it, "$@" is a study."""
        unshare = ["unshare", "--map-root-user", "--mount"]
        probe = [*unshare, "mount", "-t", "tmpfs", "none", self.folder]
        if not shutil.which("unshare") or subprocess.run(probe, capture_output=True, check=False).returncode != 0:
            self.skipTest("no mounts are allowed")
        command = [*unshare, "sh", "-ec", script, "sh", *self.command(*QUICK)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)

    def assert_written(self, done):
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(self.file.read_text())["format"], 1)

    def test_standard_output_is_added_to(self):
        log = self.folder / "log"
        for name, mode in [("/dev/stdout", "a"), ("/dev/fd/1", "r+"), ("log", "a")]:
            with self.subTest(name=name):
                log.write_text("earlier\n")
                with open(log, mode) as out:
                    out.seek(0, os.SEEK_END)
                    done = self.run_with(f"--csv={name}", f"--json={name}", stdout=out)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertRegex(log.read_text(), r'(?s)^earlier\n.*95% interval.*"format": 1.*\nmeasure,subject')

    def test_another_descriptor_is_added_to_if_it_can_be(self):
        with open(self.file, "a") as out:
            self.run_with(f"--csv=/dev/fd/{out.fileno()}", pass_fds=[out.fileno()])
        before = self.file.read_text()
        self.assertRegex(before, "^earliermeasure,subject")
        with open(self.file) as source:
            done = self.run_with("--csv=/dev/stdin", stdin=source)
        self.assertEqual((done.returncode, done.stdout, self.file.read_text()), (1, "", before))

    def test_mode_owner_and_links_are_kept(self):
        (self.folder / "soft").symlink_to("r.json")
        if os.geteuid() == 0:
            os.chown(self.file, 1, 1)
        for name, mode in [("r.json", 0o600), ("soft", 0o666), ("hard", 0o640)]:
            with self.subTest(name=name):
                if name == "hard":
                    os.link(self.file, self.folder / name)
                self.file.write_text("earlier" * 10000)
                self.file.chmod(mode)
                before = self.file.stat()
                self.assert_written(self.run_with(f"--json={name}"))
                after = self.file.stat()
                self.assertEqual((after.st_mode, after.st_uid, after.st_gid), (before.st_mode, before.st_uid, before.st_gid))
                self.assertTrue(self.file.samefile(self.folder / name))

    def test_the_longest_name_can_be_written(self):
        self.file = self.folder / ("r" * os.pathconf(self.folder, "PC_NAME_MAX"))
        self.assert_written(self.run_with(f"--json={self.file.name}"))
        self.assert_refused("too long", *QUICK, f"--json={self.file.name}r")

    def test_a_failure_leaves_what_was_there(self):
        (self.folder / "soft").symlink_to("r.json")
        (self.folder / "dangling").symlink_to("absent")
        for name, content in [("soft", "earlier"), ("dangling", "earlier"), ("hard", "earlier"), ("hard", "long" * 9999)]:
            with self.subTest(name=name, size=len(content)):
                self.file.write_text(content)
                if name == "hard" and self.file.stat().st_nlink == 1:
                    os.link(self.file, self.folder / name)
                before = sorted(os.listdir(self.folder))
                done = self.limited(100, f"--json={name}")
                self.assertIn(f"cannot write '{name}'", done.stderr)
                self.assertIn("95% interval", done.stdout)
                self.assertEqual((self.file.read_text(), sorted(os.listdir(self.folder))), (content, before))

    def test_a_link_to_a_full_disk_is_refused_early(self):
        done = self.with_mounts(
            "mkdir disk; mount -t tmpfs -o size=64k none disk; touch disk/r; ln -s disk/r soft; "
            'cat /dev/zero > disk/full 2> /dev/null || "$@" --json=soft || ls -A disk'
        )
        self.assertEqual(done.stdout, "full\nr\n")
        self.assertIn("cannot write 'soft': No space", done.stderr)

    def test_a_bind_mounted_file_is_written(self):
        for folder in ("", "mount -t tmpfs none in;"):
            for after in ("", "mount -o remount,bind,ro in;") if folder else ("",):
                with self.subTest(folder=folder, after=after):
                    self.file.write_text("earlier")
                    script = f'mkdir -p in; {folder} touch in/r; mount --bind r.json in/r; {after} "$@" --json=in/r'
                    self.assert_written(self.with_mounts(script))

    def test_a_resume_file_holds_whole_lines_or_none(self):
        saved, link = self.folder / "saved", self.folder / "soft"
        link.symlink_to("saved")
        self.assertIn("cannot write 'soft'", self.limited(100, "--resume=soft").stderr)
        self.assertEqual((link.is_symlink(), saved.exists()), (True, False))
        saved.touch(0o600)
        self.assertIn("cannot write 'soft'", self.limited(100, "--resume=soft").stderr)
        self.assertEqual(saved.read_text(), "")
        self.assertIn("Not all replications were saved", self.limited(3000, "--resume=soft").stderr)
        self.assertEqual((saved.read_text()[-2:], saved.stat().st_mode & 0o777), ("}\n", 0o600))

    def test_standard_output_is_no_resume_file(self):
        with open(self.file, "w") as out:
            self.assertIn("name another resume file", self.run_with("--resume=/dev/stdout", stdout=out).stderr)
        self.assertEqual(self.file.read_text(), "")


class Locales(ProgramTest):
    NAMES = ("de_DE", "en_US")

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.environment = {**os.environ, "LOCPATH": folder.name}
        for name in cls.NAMES:
            command = ["localedef", "-i", name, "-f", "ISO-8859-1", f"{folder.name}/{name}"]
            if not shutil.which("localedef") or subprocess.run(command, capture_output=True, check=False).returncode:
                raise unittest.SkipTest("no sources of locales")

    def outputs(self, *command):
        """What a program prints and writes, less its CPU time."""
        for file in self.folder.iterdir():
            file.unlink()
        done = subprocess.run(self.command(*command), cwd=self.folder, env=self.environment, capture_output=True, check=False)
        texts = {file.name: file.read_bytes() for file in self.folder.iterdir()}
        texts.update(printed=b" ".join(done.stdout.split()), errors=done.stderr)
        cpu = rb'"(cpuSeconds|check)": ?[^,}]+|took \S+'
        return done.returncode, {name: re.sub(cpu, b"", text) for name, text in texts.items()}

    def assert_alike(self, status, *command):
        usual = self.outputs(*command)
        self.assertEqual(usual[0], status, usual[1]["errors"])
        for flags in [[f"--locale={name}"] for name in self.NAMES] + [["--locale=de_DE", "--onlyC=1"]]:
            with self.subTest(flags=flags):
                self.assertEqual(self.outputs(*command, *flags), usual)

    def test_a_study(self):
        self.assert_alike(0, "own-script", *SCRIPT, "--ns3::RareEventHelper::ResumeFile=r.resume")

    def test_a_message(self):
        self.assert_alike(1, "own-script", *SCRIPT, "--ns3::RareEventHelper::ResumeFile=no/r.resume")

    def test_a_listing(self):
        self.assert_alike(0, "attach", "--json=r.json", "--", BIN / "rare-event-own-script", "--studies=0")

    def test_the_flags_of_an_attached_study(self):
        flags = ["attach", "--method=plain", "--precision=0.75", "--confidence=0.875", "--jobs=1", "--json=r.json"]
        queue = ["--queue=all", "--measure=delay", "--levels=0.0025"]
        self.assert_alike(0, *flags, *queue, "--", BIN / "rare-event-own-script", "--studies=0")
        self.assert_alike(0, *flags, "--", BIN / "rare-event-own-script")


if __name__ == "__main__":
    unittest.main()
