"""Open panels: each follows the state, and one also gives commands and searches the records.

Runs until its standard input ends, then prints how many answers each route gave.
"""

import json
import os
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

PANELS = 8
port = int(sys.argv[1])
done = threading.Event()


def keep_asking(every_s, path, body=None):
    connection, answers = HTTPConnection("127.0.0.1", port), 0
    while not done.wait(every_s):
        method = "POST" if body else "GET"
        connection.request(method, path, body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        text = response.read()
        if response.status not in (200, 409):
            raise RuntimeError(f"{path} answered {response.status}: {text}")
        answers += 1
    return Counter({path: answers})


os.setpriority(os.PRIO_PROCESS, 0, 0)  # a browser does not have the bench's priority
errands = [(0.1, "/api/state")] * PANELS
errands += [(0.5, "/api/records"), (0.5, "/api/commands", '{"do": "acknowledge"}')]
with ThreadPoolExecutor(len(errands)) as pool:
    counts = [pool.submit(keep_asking, *errand) for errand in errands]
    sys.stdin.read()
    done.set()
print(json.dumps(sum((count.result() for count in counts), Counter())))
