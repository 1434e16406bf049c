"""Check the engine on many generated models: `make sweep`, or `make sweep ARGS="FIRST LAST"`."""

import sys
from collections import Counter

from tests.generated.checking import SEEDS, answer_for, check_fate, check_trajectory, save_answers
from tests.generated.models import ecosystem


def main(seeds):
    counts = Counter()
    try:
        for seed in seeds:
            web = ecosystem(seed)
            model, known = web.model(), answer_for(seed, web)
            results = {
                "trajectory": check_trajectory(model, web.horizon, known["final"]),
                "outcome": check_fate(model, known["fate"]),
            }
            for part, (verdict, ours, theirs) in results.items():
                counts[part, verdict] += 1
                if verdict != "right":
                    print(
                        f"{seed} {sorted(web.features)} {part} {verdict}: {ours}; oracle: {theirs}",
                        flush=True,
                    )
    finally:
        save_answers()
    for (part, verdict), count in sorted(counts.items()):
        print(f"{part:12}{verdict:14}{count:5}")
    return any(verdict == "wrong" for _, verdict in counts)


sys.exit(main(range(*map(int, sys.argv[1:])) if sys.argv[1:] else SEEDS))
