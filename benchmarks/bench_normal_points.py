"""The engine's speed in forming normal points, and its growth: python benchmarks/bench_normal_points.py"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time

from made_pass import made_pass

from slrarc.engine.normal_points import ilrs, potsdam


def main() -> None:
    for label, noise_share in (("ilrs", 0.0), ("ilrs, 90 % noise", 0.9), ("potsdam", 0.0)):
        rates = []
        for count in (100_000, 1_000_000, 10_000_000):
            own = made_pass(0, count / 2400, noise_share=noise_share)
            began = time.perf_counter()
            potsdam.form(own.shots, own.middles_s) if label == "potsdam" else ilrs.form(own.shots)
            rates.append(count / (time.perf_counter() - began) / 1e6)
        print(
            f"{label}: {', '.join(f'{own:.1f}' for own in rates)} million shots a second at 0.1, 1 and 10 million; "
            f"ten times the shots take {10 * rates[1] / rates[2]:.1f} times as long"
        )


if __name__ == "__main__":
    main()
