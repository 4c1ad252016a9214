"""The simulated MERIT campaign from tape to table: python benchmarks/bench_campaign.py"""

import tempfile
from pathlib import Path

from measure import slrarc

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for label, options in (("One month of full rate", []), ("14 months of normal points", ["--full"])):
            print(f"{label}: {slrarc(Path(name) / 'archive', 'demo', '--out', Path(name) / label, *options)}")
