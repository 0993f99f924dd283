# SPDX-License-Identifier: GPL-2.0-only
"""Each way of installing, followed by the tutorial's own files in a folder outside the checkout."""

import pathlib
import re
import shutil
import subprocess
import textwrap
import unittest

from support import BIN, THOROUGH, ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BLOCKS = {
    language: textwrap.dedent(body)
    for language, body in re.findall(
        r"\.\. sourcecode:: (cpp|cmake)\n((?:\n|   .*\n)+)", (ROOT / "doc" / "tutorial.rst").read_text()
    )
}


class Tutorial(ProgramTest):
    def call(self, *words):
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def follow(self, project, *options):
        (self.folder / "video.cc").write_text(BLOCKS["cpp"])
        (self.folder / "CMakeLists.txt").write_text(project)
        self.call("cmake", "-S", ".", "-B", "build", "-G", "Ninja", *options)
        self.call("cmake", "--build", "build", "-j", "2")
        table = self.call("build/video", "--ns3::RareEventHelper::Precision=0.5", "--ns3::RareEventHelper::Paths=paths")
        losses = [float(value) for value in re.findall(r" p +(\S+) .* yes", table)]
        self.assertEqual((len(losses), losses), (6, sorted(losses, reverse=True)), table)
        self.assertLess(losses[-1], 1e-8)
        self.assertTrue((self.folder / ("loss.png" if shutil.which("gnuplot") else "loss.plt")).exists())
        self.call("build/video", "--ns3::RareEventHelper::Replay=paths/loss-ratio-1.json")

    def test_cmake_install(self):
        prefix = self.folder / "my prefix"
        self.call("cmake", "--install", BIN.parent, "--prefix", prefix)
        self.follow(BLOCKS["cmake"], f"-DCMAKE_PREFIX_PATH={prefix}")
        self.assertIn("FifoQueueDisc", self.call(prefix / "bin" / "rare-event-attach", "--", BIN / "foreign-script"))

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "no dpkg-dev")
    def test_debian_package(self):
        self.call("cpack", "--config", BIN.parent / "CPackConfig.cmake")
        package = next(self.folder.glob("ns3-rare-event_*.deb"))
        for needed in ("libns3-dev", "libpcap", "libc6"):
            self.assertIn(needed, self.call("dpkg-deb", "--field", package, "Depends"))
        self.call("dpkg-deb", "--extract", package, "root")
        self.assertIn("FifoQueueDisc", self.call("root/usr/bin/rare-event-attach", "--", BIN / "foreign-script"))
        if THOROUGH:
            self.follow(BLOCKS["cmake"], f"-DCMAKE_PREFIX_PATH={self.folder}/root/usr")

    @unittest.skipUnless(THOROUGH, "builds the module again")
    def test_fetch_content(self):
        commit = self.call("git", "-C", ROOT, "rev-parse", "HEAD").strip()
        fetch = f"""include(FetchContent)
            FetchContent_Declare(rare-event GIT_REPOSITORY "{ROOT.as_uri()}" GIT_TAG {commit})
            FetchContent_MakeAvailable(rare-event)"""
        self.follow(BLOCKS["cmake"].replace("find_package(rare-event REQUIRED)", fetch))


if __name__ == "__main__":
    unittest.main()
