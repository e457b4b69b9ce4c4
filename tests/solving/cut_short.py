"""`python cut_short.py HOW ARGUMENT...` runs a command, and cuts it short once CBC is at work.

The ids of the processes that it had started by then go to `started.txt`.
"""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

import milpwaste as mw
from milpwaste.cli import main
from milpwaste.solving import supervisor


def running_cbc():
    while True:
        with suppress(psutil.Error, OSError):  # a process may be starting or ending
            for process in psutil.Process().children(recursive=True):
                if "model.mps" in process.cmdline():
                    return process
        time.sleep(0.05)


def press_ctrl_c():
    if sys.platform == "win32":
        os.kill(0, signal.CTRL_C_EVENT)  # to all who share the console, as the keyboard does
    else:
        os.killpg(0, signal.SIGINT)


def cut_short(how):
    cbc = running_cbc()
    started = psutil.Process().children(recursive=True)
    Path("started.txt").write_text(" ".join(str(each.pid) for each in started))
    {"overrun": cbc.suspend, "ctrl-c": press_ctrl_c, "kill": psutil.Process().kill}[how]()


signal.signal(signal.SIGINT, signal.default_int_handler)
# On a busy machine, the worker's imports are not to use up a short limit.
supervisor.REUSE_WITHIN_SECONDS = 600
mw.solve(mw.example(), method="milp", solver="cbc", time_limit=600)
threading.Thread(target=cut_short, args=(sys.argv[1],), daemon=True).start()
main(sys.argv[2:])
