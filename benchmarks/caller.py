"""A program that plays through `livecomp.perform` and computes flat out. It takes the flags of `livecomp play`."""

import sys
import time

import livecomp


def quick(choice):
    return choice.candidates[int(choice.random() * len(choice.candidates))]


def sleeping(choice):
    time.sleep(1)
    return choice.candidates[0]


def compute(is_done=lambda: False):
    while not is_done():
        sum(number * number for number in range(10_000))


if __name__ == "__main__":
    words = sys.argv[2:]
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    options["generator"] = {"quick": quick, "sleeping": sleeping}[options.pop("rule")]
    with livecomp.perform(headless=False, **options):
        compute()
