# SPDX-License-Identifier: GPL-2.0-only
"""CSV and plots."""

import csv
import json
import shutil
import subprocess
import unittest
import xml.etree.ElementTree

from support import ProgramTest

CURVE = ["tandem", "--lambda=0.5", "--mu=1", "--event=sojourn", "--level=2,6,10", "--precision=0.3"]
NAME = "=a_b^c {d} \"e\", 'f' `touch made` @g \\n $h & <ü>"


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


if __name__ == "__main__":
    unittest.main()
