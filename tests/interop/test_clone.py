"""What is committed is enough: a fresh clone builds the command line alone, installs, and does the main job."""
import harness
from harness import ROOT


class Clone(harness.Case):
    def test_builds_headless_and_installs(self):
        source, build, prefix = (self.folder / name for name in ("source", "build", "prefix"))
        self.run_program("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), source)
        # Build type None, because optimizing would triple the time and prove nothing more.
        self.run_program("cmake", "-G", "Ninja", "-S", source, "-B", build, "-DCMAKE_BUILD_TYPE=None",
                         "-DCMAKE_UNITY_BUILD=ON", "-DFIELDTAP_GUI=OFF", "-DFIELDTAP_TESTS=OFF")
        self.run_program("cmake", "--build", build, "--parallel", "2", timeout=550)
        self.run_program("cmake", "--install", build, "--prefix", prefix)
        self.run_program("rm", "-rf", source, build)

        self.assertEqual([path.name for path in (prefix / "bin").iterdir()], ["fieldtap"])
        sample = prefix / "share/fieldtap/samples/all-protocols.pcapng"
        decoded = self.run_program(prefix / "bin/fieldtap", "decode", sample, cwd=self.folder).stdout
        for proto in ["lse", "vippanel", "canopen", "modbus"]:
            self.assertIn(f"  {proto} ", decoded)


if __name__ == "__main__":
    harness.main()
