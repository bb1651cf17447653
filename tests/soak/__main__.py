"""`make soak`. A failed campaign leaves its folder behind."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.soak.campaign import MAY_LOSE_S, Campaign

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--kills", type=int, default=1000)
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

folder = Path(tempfile.mkdtemp(prefix="shaftline-soak-"))
print(f"Working in {folder}", flush=True)
campaign = Campaign(folder, options.seed).run(
    options.kills, lambda done: done % 10 or print(f"{done} of {options.kills} kills", flush=True)
)
print(", ".join(f"{count:,} {what}" for what, count in campaign.counts.items()))
print("The journal is whole, no point is lost or doubled, and each database holds exactly its frames.")
print(f"The most that a kill cost: {campaign.longest_loss_s:.2f} s (at most {MAY_LOSE_S}).")
if campaign.longest_loss_s > MAY_LOSE_S:
    sys.exit(1)
shutil.rmtree(folder)
