# SPDX-License-Identifier: GPL-2.0-only
"""Randomness that is not ns-3's, beside a sender that draws from ns-3."""

import unittest

from support import BIN, ProgramTest, md1_loss


class Generators(ProgramTest):
    def study(self, habit):
        """The only row, and the summary with the warnings."""
        flags = ["--queue=/NodeList/0/DeviceList/1", "--precision=0.3"]
        report = self.report("attach", *flags, "--", BIN / "sender-script", f"--habit={habit}")
        (row,) = report["estimates"]
        return row, " ".join(report["summary"] + [each["message"] for each in report["warnings"]])

    def test_numbers_that_every_trial_shares_withhold_trust(self):
        for habit, phrase in {
            "gaps": "The times of the packets that node 0 sends to port 9",
            "sizes": "The sizes of the packets",
            "coin": "draws from drand48()",
            "engine": "draws from a std::mt19937",
        }.items():
            with self.subTest(habit=habit):
                row, said = self.study(habit)
                self.assertEqual((row["trusted"], row["reason"]), (False, "foreign-randomness"))
                self.assertIn(phrase, said)
                self.assertIn("UniformRandomVariable", said)

    def test_an_engine_of_the_set_up_is_only_named(self):
        row, said = self.study("held")
        self.assertTrue(row["trusted"], row)
        self.assertIn("a std::mt19937, drand48()", said)

    def test_an_engine_that_each_set_up_seeds_anew_gives_the_right_value(self):
        self.assert_agrees(self.study("fresh")[0], md1_loss(0.5, 2), 0.3, 0.01)

    def test_regular_senders_are_not_accused(self):
        row, said = self.study("regular")
        self.assertTrue(row["trusted"], row)
        self.assertNotIn("mt19937", said)


if __name__ == "__main__":
    unittest.main()
