# SPDX-License-Identifier: GPL-2.0-only
"""The queues of Wi-Fi, LTE and LR-WPAN, against a script's own counts and closed forms."""

import collections
import json
import os
import shutil
import subprocess
import unittest
import unittest.mock

from support import BIN, ProgramTest

SCRIPT = BIN / "radio-script"
FIRST = "/NodeList/0/DeviceList/0"
SECOND = "/NodeList/1/DeviceList/0"
SINGLE = "--ns3::WifiMac::BE_MaxAmpduSize=0"
VOICE = "--tos=192"


@unittest.skipUnless(SCRIPT.exists(), "ns-3 lacks a radio module")
class RadioTest(ProgramTest):
    def run_script(self, *flags):
        done = subprocess.run([SCRIPT, *flags], cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [collections.Counter(json.loads(line)) for line in done.stdout.splitlines()]

    def watch(self, path, *flags):
        """The script's counts and a watch's, which balance after each event and leave the run as it is."""
        own, seen, again = self.run_script(f"--watch={path}", *flags)
        self.assertEqual(self.run_script(*flags), [own])
        self.assertEqual(seen, again)
        self.assertEqual((seen["unbalanced"], seen["held"], seen["bytes"]), (0, 0, 0), seen)
        return own, seen

    def losses(self, reason, path, *flags):
        """As watch(), where just the packets that are dropped, many for that reason, never arrive."""
        own, seen = self.watch(path, *flags)
        self.assertEqual((seen["offered"], seen["left"], seen["whole"]), (own["sent"], own["received"], own["received"]))
        self.assertGreater(seen[reason], 3, seen)
        return own, seen

    def loss_ratio(self, path, *flags):
        study = [f"--queue={path}", "--method=plain", "--precision=0.2", "--jobs=1", "--maxSeconds=40"]
        return self.report("attach", *study, "--", SCRIPT, *flags)


class Wifi(RadioTest):
    def test_packet_socket_passes_the_disc_and_meets_a_full_queue(self):
        _, seen = self.losses("Queue full", SECOND, "--route=socket", "--places=3", "--rate=600")
        self.assertEqual(seen["fullest"], 1)
        # Only a management frame pushes another out.
        self.assertLessEqual(seen["droppedLater"], 3)

    def test_drop_oldest(self):
        policy = "--ns3::FcfsWifiQueueScheduler::DropPolicy=DropOldest"
        _, seen = self.losses("Queue full", SECOND, "--route=socket", "--places=3", "--rate=600", SINGLE, policy)
        self.assertEqual(seen["droppedLater"], seen["Queue full"])

    def test_relay(self):
        _, seen = self.losses("Queue full", FIRST, "--route=relay", "--places=2", "--rate=250", SINGLE)
        self.assertEqual(seen["toPort"], seen["offered"])

    def test_each_failed_attempt_is_told(self):
        own, seen = self.losses("Retry limit reached", SECOND, "--qos=0", "--error=0.7", "--rate=40", "--seconds=6")
        self.assertEqual((seen["attempts"], seen["started"]), (7, own["sent"]))
        # A few frames also collide with beacons.
        self.assertTrue(own["failed"] <= seen["retries"] <= own["failed"] + 10, (own, seen))

    def test_amsdu_and_fragments_leave_as_whole_packets(self):
        amsdu = [SINGLE, "--ns3::WifiMac::BE_MaxAmsduSize=3839", "--rate=650"]
        fragments = ["--qos=0", "--ns3::WifiRemoteStationManager::FragmentationThreshold=400", "--error=0.05"]
        for flags in (amsdu, fragments):
            with self.subTest(flags=flags):
                own, seen = self.watch(SECOND, *flags)
                self.assertEqual([seen[name] for name in ("offered", "started", "left", "whole")], [own["received"]] * 4)
                # The sender learns of a delivery after a SIFS and an acknowledgement.
                self.assertAlmostEqual((seen["delay"] - own["delay"]) / own["sent"], 80e-6, delta=40e-6)

    def test_block_ack_with_errors(self):
        own, seen = self.watch(SECOND, "--rate=400", "--error=0.2")
        self.assertEqual(seen["offered"], own["sent"])
        self.assertAlmostEqual(seen["left"], own["received"], delta=3)
        self.assertAlmostEqual(seen["retries"], own["failed"], delta=0.15 * own["failed"])

    def test_expiry(self):
        flags = ["--rate=1200", "--seconds=1", "--ns3::WifiMacQueue::MaxDelay=20ms"]
        self.losses("Lifetime expired", SECOND, "--qos=0", *flags)
        own, seen = self.watch(SECOND, "--error=0.3", "--ns3::WifiMac::BE_MaxAmsduSize=3839", *flags)
        self.assertEqual(seen["offered"], own["sent"])
        self.assertGreater(seen["Lifetime expired"], 100)

    def test_before_association(self):
        for path in (SECOND, SECOND + "/Mac/BE_Txop"):
            self.losses("Not associated", path, "--start=0", "--seconds=0.5", "--rate=400")

    def test_broadcast(self):
        own, seen = self.watch(FIRST, "--route=broadcast", "--bytes=100")
        self.assertEqual([seen[name] for name in ("offered", "started", "left")], [own["sent"]] * 3)

    def test_access_categories(self):
        overload = [VOICE, "--flows=3", "--rate=500", "--seconds=0.3", "--ns3::WifiMacQueue::MaxSize=5p"]
        for flags in (["--disc=0"], ["--ns3::FqCoDelQueueDisc::MaxSize=20p"]):
            with self.subTest(flags=flags):
                _, voice = self.losses("dropped", SECOND + "/Mac/VO_Txop", *overload, *flags)
                self.assertEqual(self.watch(SECOND, *overload, *flags)[1]["delay"], voice["delay"])
        self.assertEqual(self.watch(SECOND + "/Mac/BE_Txop", *overload)[1]["offered"], 0)

    def test_watch_begins_on_a_busy_queue(self):
        _, seen = self.watch(SECOND, "--rate=900", "--seconds=1", "--watchFrom=1", "--ns3::WifiMac::BE_MaxAmsduSize=3839")
        self.assertGreater(seen["inherited"], 10)

    def test_loss_after_seven_attempts(self):
        report = self.loss_ratio(SECOND, "--route=socket", "--qos=0", "--error=0.7", "--rate=30", "--bytes=250")
        self.assert_agrees(report["estimates"][0], 0.7**7, 0.2)
        self.assertIn("--flow=F", " ".join(report["summary"]))


class Lte(RadioTest):
    OVERLOAD = ["--radio=lte", "--rate=3000", "--seconds=0.3"]

    def test_both_directions_and_modes(self):
        for path, route in ((FIRST, "down"), (SECOND, "up")):
            for mode in ("RlcUmAlways", "RlcAmAlways"):
                with self.subTest(route=route, mode=mode):
                    flags = [f"--route={route}", f"--ns3::LteEnbRrc::EpsBearerToRlcMapping={mode}"]
                    own, seen = self.losses("Queue full", path, *self.OVERLOAD, *flags)
                    self.assertEqual((seen["toPort"], seen["started"]), (own["sent"], own["received"]))
                    self.assertTrue(0.9 < seen["fullest"] <= 1, seen)

    def test_released_bearer(self):
        flags = ["--route=down", "--release=0.5", "--ns3::LteRlcUm::MaxTxBufferSize=1000000"]
        _, seen = self.watch(FIRST, *self.OVERLOAD, *flags)
        self.assertGreater(seen["Bearer released"], 10)

    def test_watch_begins_on_a_busy_bearer(self):
        flags = ["--route=down", "--watchFrom=0.5", "--ns3::LteRlcUm::MaxTxBufferSize=1000000"]
        self.assertGreater(self.watch(FIRST, *self.OVERLOAD, *flags)[1]["inherited"], 10)

    def test_list_shows_the_drops(self):
        (own,) = self.run_script(*self.OVERLOAD, "--route=down")
        found = self.report("attach", "--", SCRIPT, *self.OVERLOAD, "--route=down")["parameters"]
        self.assertEqual(
            [found["queue1." + name] for name in ("path", "packets", "dropped")],
            [FIRST, own["sent"], own["sent"] - own["received"]],
        )


class LrWpan(RadioTest):
    FLOW = ["--radio=lr-wpan", "--bytes=40"]

    def test_full_queue(self):
        _, seen = self.losses("Queue full", FIRST, *self.FLOW, "--places=3")
        self.assertEqual(seen["fullest"], 1)

    def test_each_failed_attempt_is_told(self):
        own, seen = self.losses("Retry limit reached", FIRST, *self.FLOW, "--error=0.6", "--rate=30", "--seconds=6")
        self.assertEqual((seen["attempts"], seen["started"], seen["retries"]), (4, own["sent"], own["failed"]))

    def test_loss_after_four_attempts(self):
        report = self.loss_ratio(FIRST, *self.FLOW, "--error=0.5", "--rate=30")
        self.assert_agrees(report["estimates"][0], 0.5**4, 0.2)


class Linking(RadioTest):
    LIBRARY = BIN.parent / "libns3-rare-event.so"

    def test_module_needs_no_radio(self):
        self.assertNotRegex(subprocess.check_output(["ldd", self.LIBRARY], text=True), "libns3[^ ]*-(wifi|lte|lr-wpan)")

    def test_missing_adapter_is_listed_and_not_trusted(self):
        shutil.copy(self.LIBRARY, self.folder)
        with unittest.mock.patch.dict(os.environ, LD_LIBRARY_PATH=str(self.folder)):
            self.assertIn("with that module enabled", self.report("attach", "--", SCRIPT)["parameters"]["queue1.capacity"])
            report = self.report("attach", f"--queue={SECOND}", "--maxSeconds=2", "--jobs=1", "--", SCRIPT, "--seconds=0.1")
        self.assertFalse(report["estimates"][0]["trusted"])
        self.assertIn("with that module enabled", json.dumps(report["warnings"]))


if __name__ == "__main__":
    unittest.main()
