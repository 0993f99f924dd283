# SPDX-License-Identifier: GPL-2.0-only
"""The report as one page, as a real browser shows it."""

import html
import json
import os
import re
import shutil
import subprocess
import unittest
import xml.etree.ElementTree

from support import BIN, ProgramTest

CHROMIUM = shutil.which("chromium")
QUEUE = "--queue=/NodeList/0/DeviceList/1"
NAME = """</title></svg><script>document.title='x'</script><img src="x.png"> & 'é' $(touch made) """ + 12 * "long "

# Opens the page in a frame, and prints what the browser has made of it.
VIEWER = """<!DOCTYPE html><meta charset="utf-8"><iframe src="page.html" width="%d" height="600"></iframe><pre></pre>
<script>
onload = () => {
  const view = frames[0], page = view.document;
  const all = (selector, root = page) => [...root.querySelectorAll(selector)];
  const outside = (part, whole) => part.left < whole.left - 1 || part.right > whole.right + 1 ||
                                   part.top < whole.top - 1 || part.bottom > whole.bottom + 1;
  const sections = {};
  for (const section of all("section")) {
    sections[section.querySelector("h2").textContent] = {
      text: section.innerText,
      rows: all("tr", section).map(row => [...row.cells].map(cell => cell.innerText)),
      commands: all("pre", section).map(pre => pre.textContent),
      charts: all("svg", section).map(svg => ({
        label: svg.getAttribute("aria-label"),
        drawn: all("polyline, circle", svg).filter(part => part.getBBox().width > 0).length})),
    };
  }
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    sections,
    active: all("script, img, a, link, iframe, object, [src], [href]").length,
    fetched: view.performance.getEntriesByType("resource").length,
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    cut: all("svg *:is(text, polyline, polygon, circle)")
           .filter(part => outside(part.getBoundingClientRect(), part.closest("svg").getBoundingClientRect()))
           .map(part => part.outerHTML),
  });
};
</script>"""


@unittest.skipUnless(CHROMIUM, "no Chromium")
class Page(ProgramTest):
    def view(self, width=1000):
        """Returns the sections of page.html, by their headings."""
        (self.folder / "viewer.html").write_text(VIEWER % width)
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
        flags += ["--disable-background-networking", "--disable-component-update", "--allow-file-access-from-files"]
        flags += [f"--user-data-dir={self.folder}/profile", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        command = [CHROMIUM, *flags, "--dump-dom", (self.folder / "viewer.html").as_uri()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
        seen = json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", done.stdout, re.DOTALL)[1]))
        sections = seen.pop("sections")
        self.assertEqual(seen, {"title": "Rare-event report", "active": 0, "fetched": 0, "overflows": False, "cut": []})
        for section in sections.values():
            self.assertTrue(all(chart["drawn"] > 0 for chart in section["charts"]), section)
        return sections

    def shell(self, command):
        environment = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}
        done = subprocess.run(["bash", "-c", command], cwd=self.folder, env=environment, capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stderr.decode()

    def test_a_study_with_paths_and_a_hostile_name(self):
        flags = [QUEUE, "--measure=backlog", "--levels=4,8,12,40", f"--name={NAME}", "--precision=0.3"]
        report = self.report("attach", *flags, "--paths=the <paths>", "--html=page.html", "--", BIN / "paths-script")
        sections = self.view()
        rows = sections["Estimates"]["rows"]
        self.assertEqual([row[0] for row in rows], ["level", "4 p", "8 p", "12 p", "40 p"])
        self.assertEqual([row[4] for row in rows[1:]], ["yes", "yes", "yes", "NO: unreachable"])
        for row, estimate in zip(rows[1:4], report["estimates"]):
            self.assertAlmostEqual(float(row[1]) / estimate["value"], 1, delta=0.006)
        for heading in ("Estimates", "How it happens"):
            self.assertIn(NAME.strip(), sections[heading]["text"])
        self.assertIn("Ask for a lower level", sections["Warnings"]["text"])
        labels = {heading: [chart["label"] for chart in section["charts"]] for heading, section in sections.items()}
        self.assertEqual(labels["Curves"], ["Chance that the backlog exceeds a level"])
        self.assertEqual(labels["How it happens"][:2], ["Backlog", "Rate of each flow"])
        self.assertEqual(labels["How the estimates converged"], [f"backlog-tail at 12 p ({NAME})"])
        xml.etree.ElementTree.parse(self.folder / "the <paths>" / "backlog-tail.svg")
        self.view(width=360)

        # Both commands work as they stand.
        self.assertIn("The event has happened", self.shell(*sections["How it happens"]["commands"]))
        (self.folder / "the report.json").unlink()
        self.shell(*sections["To repeat it"]["commands"])
        self.assertEqual(json.loads((self.folder / "the report.json").read_text())["estimates"], report["estimates"])
        self.assertFalse((self.folder / "made").exists())

    def test_reports_of_other_programs(self):
        self.report("online", "--packets=20000", "--html=page.html")
        self.assertTrue(self.view()["Curves"]["charts"])
        shutil.copy(self.folder / "the report.json", self.folder / "earlier.json")
        self.report("merge", "earlier.json", "--html=page.html")
        self.assertIn("rare-event-merge", self.view()["To repeat it"]["text"])
        self.report("bottleneck", "--method=plain", "--maxSeconds=0.5", "--html=page.html")
        self.assertNotIn("Curves", self.view())

    def test_a_page_replaces_no_other_file_of_the_study(self):
        self.assert_refused("two purposes", "bottleneck", "--html=one", "--json=one")
        self.assert_refused("cannot write", "bottleneck", "--html=no/folder")


if __name__ == "__main__":
    unittest.main()
