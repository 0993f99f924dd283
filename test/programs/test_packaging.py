# SPDX-License-Identifier: GPL-2.0-only
"""What the build does with each version of a packaged ns-3. The packages and apt are mocks."""

import json
import os
import pathlib
import subprocess
import unittest

from support import ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
JAMMY = "3.35+dfsg-1ubuntu1"
TOO_OLD = (
    "the packaged ns-3 is {}, but rare-event needs 3.37 or later; clone rare-event into contrib/ of a newer"
    " ns-3 tree (see doc/installing.rst), or use Debian 12, Ubuntu 24.04 or later"
)


class PackagingTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.environment = {
            "HOME": str(self.folder),
            "PATH": f"{self.folder}/bin:{os.environ['PATH']}",
            "RARE_EVENT_BUILD": str(self.folder / "build"),
        }
        self.mock("dpkg-query", "exit 1")

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def mock(self, program, script):
        self.write(f"bin/{program}", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def dpkg_has(self, version, status="installed"):
        self.mock("dpkg-query", f'case "$*" in *Version*) echo "{status} {version}" ;; *) exit 1 ;; esac')

    def call(self, *words):
        return subprocess.run(words, cwd=self.folder, env=self.environment, capture_output=True, text=True, check=False)


class Run(PackagingTest):
    def run_with_apt(self, offered, after_update=None):
        """Returns what utils/run says, and the actions that it asks of apt-get."""
        self.write("offered", offered)
        self.write("updated", after_update or offered)
        actions = self.write("actions", "")
        self.mock("apt-cache", 'printf "libns3-dev:\\n  Candidate: %s\\n" "$(cat offered)"')
        self.mock("apt-get", 'echo "$1" >>actions; [ "$1" = update ] && cp updated offered')
        self.mock("id", "echo 0")
        done = self.call(ROOT / "utils" / "run")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        return done.stderr, actions.read_text().split()

    def test_old_offer_is_refused_before_installing(self):
        for offered, version in ((JAMMY, "3.35"), ("1:3.36.1-4", "3.36"), ("3.9-1", "3.9")):
            self.assertEqual(self.run_with_apt(offered), (f"run: {TOO_OLD.format(version)}\n", []))

    def test_old_offer_that_only_the_update_shows(self):
        self.assertEqual(self.run_with_apt("", JAMMY), (f"run: {TOO_OLD.format('3.35')}\n", ["update"]))

    def test_old_installed_version_is_refused(self):
        self.dpkg_has(JAMMY)
        self.assertEqual(self.run_with_apt("3.43-2"), (f"run: {TOO_OLD.format('3.35')}\n", []))

    def test_new_offer_is_installed(self):
        self.dpkg_has(JAMMY, "config-files")
        for offered in ("3.37-2", "3.43-2", "3.100-1", "(none)"):
            self.assertEqual(self.run_with_apt(offered)[1], ["update", "install"], offered)

    def test_own_ns3_is_left_to_cmake(self):
        self.environment["CMAKE_PREFIX_PATH"] = str(self.folder)
        self.assertEqual(self.run_with_apt(JAMMY)[1], ["update", "install"])


class CMake(PackagingTest):
    def package(self, version):
        self.write("root/lib/cmake/ns3/ns3Config.cmake", "add_library(ns3::core INTERFACE IMPORTED)")
        self.write("root/lib/cmake/ns3/ns3ConfigVersion.cmake", f"set(PACKAGE_VERSION {version})")

    def configure(self, source):
        only_mocks = (f"-DCMAKE_FIND_ROOT_PATH={self.folder}/root", "-DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY")
        return self.call("cmake", "-S", source, "-B", "build", "-G", "Ninja", "-DCMAKE_PREFIX_PATH=/", *only_mocks)

    def assert_too_old(self, version):
        done = self.configure(ROOT)
        self.assertEqual((done.returncode, done.stderr.count("CMake ")), (1, 1), done.stderr)
        self.assertIn(TOO_OLD.format(version), [line.strip() for line in done.stderr.splitlines()])

    def test_old_package_is_refused(self):
        self.package("3.36.1")
        self.assert_too_old("3.36.1")

    def test_old_version_without_a_cmake_package_is_refused(self):
        self.dpkg_has(JAMMY)
        self.assert_too_old("3.35")

    def test_missing_ns3_is_not_called_old(self):
        done = self.configure(ROOT)
        self.assertEqual(done.returncode, 1)
        self.assertIn("ns3Config.cmake", done.stderr)
        self.assertNotIn("3.37 or later", done.stderr)

    def test_standard_reaches_a_users_project(self):
        self.write("user.cc", "")
        self.write(
            "CMakeLists.txt",
            f"""cmake_minimum_required(VERSION 3.18)
            project(user CXX)
            set(CMAKE_CXX_STANDARD 14)
            set(CMAKE_CXX_EXTENSIONS OFF)
            set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
            include("{ROOT}/cmake/packaged-ns3.cmake")
            add_executable(user user.cc)
            target_link_libraries(user ${{libcore}})""",
        )
        standards = {"3.37": "17", "3.40": "17", "3.41": "20|2a", "3.45": "20|2a", "3.46": "23|2b", "3-dev": "23|2b"}
        for version, standard in standards.items():
            with self.subTest(version=version):
                self.package(version)
                done = self.configure(".")
                self.assertEqual(done.returncode, 0, done.stderr)
                (entry,) = json.loads((self.folder / "build" / "compile_commands.json").read_text())
                self.assertRegex(entry["command"], rf"-std=c\+\+({standard}) ")


if __name__ == "__main__":
    unittest.main()
