"""Reading a deck, and running CalculiX on it."""

import re
import subprocess


def calculix_energy(deck, folder):
    """The total strain energy that the deck prints."""
    (folder / "job.inp").write_text(deck, encoding="ascii")
    done = subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and not re.search(r"\*(ERROR|WARNING)", done.stdout), done.stdout
    return float(re.search(r"total internal energy.*\s+(\S+)", (folder / "job.dat").read_text())[1])


def cards(deck):
    """The rows of fields under each keyword line."""
    found = {}
    for line in deck.splitlines():
        if not line.startswith("*"):
            found[next(reversed(found))].append(line.split(", "))
        elif not line.startswith("**"):
            found[line] = found.pop(line, [])
    return found
