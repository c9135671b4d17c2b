"""How far generated tests go. TEST_DEPTH=30 runs thirty times the examples, and TEST_SEED gives other ones."""

import os

from hypothesis import seed, settings

DEPTH = int(os.environ.get("TEST_DEPTH", 1))


def examples(count, **options):
    def limit(test):
        test = settings(max_examples=count * DEPTH, **options)(test)
        return seed(os.environ["TEST_SEED"])(test) if "TEST_SEED" in os.environ else test

    return limit
