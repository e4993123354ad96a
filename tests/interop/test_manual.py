"""The manual shows real output, and its links lead somewhere."""
import re
import shlex

import harness
from harness import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


class Manual(harness.Case):
    def test_shown_output_is_what_the_command_prints(self):
        sessions = [match for page in PAGES
                    for match in re.findall(r"```console\n\$ fieldtap ([^\n]*)\n(.*?)```", page.read_text(), re.DOTALL)]
        self.assertGreater(len(sessions), 5)
        for command, shown in sessions:
            printed = self.fieldtap(*shlex.split(command), cwd=ROOT, status=None).stdout
            for line in shown.splitlines():
                self.assertIn(line.removesuffix("..."), printed, command)

    def test_links_lead_to_files(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    harness.main()
