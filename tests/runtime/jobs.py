"""Functions for workers to run, in a module of their own so that a fresh process can import them."""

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


def busy_process_id(seconds, item):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass
    return os.getpid()


def in_child(shared, item):
    """Only a child does the action. The parent is slow, which leaves the child some of the items."""
    parent, action = shared
    if os.getpid() == parent:
        time.sleep(0.02)
    else:
        action()
    return item


def refuse():
    raise InputError("this item is bad")


def crash():
    print("noise on standard output", flush=True)
    return 1 / 0


def die():
    os._exit(1)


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
