"""Functions for workers to run. They live in a module of their own so that a fresh process can import them."""

import os
import time
from pathlib import Path

from rigorcis.errors import InputError


def scale(factor, item):
    return factor * item


def echo(shared, item):
    return item


def process_id(delay, item):
    time.sleep(delay)
    return os.getpid()


def refuse(shared, item):
    raise InputError(f"item {item} is bad")


def crash(shared, item):
    print("noise on standard output")
    return 1 / 0


def die_in_child(parent, item):
    if os.getpid() != parent:
        os._exit(1)
    return item


def hang(folder, item):
    (Path(folder) / str(os.getpid())).touch()
    time.sleep(60)


class Parcel:
    """Shared data that notes each process in which it is unpickled."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        self.__dict__.update(state)
        with open(self.log, "a") as file:
            print(os.getpid(), file=file)
