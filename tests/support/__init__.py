"""Clients for the tests, written from the protocol's description. They share no code with the
daemon, so a mistake on one side cannot hide the same mistake on the other.

    board = daemon.connect("lab")            # "" is a private board
    board.script("preset coco")
    board.exec(ops.store(0, b"HI"), ops.run_frames(2))
    daemon.get("/b/lab/frame").json()
"""

# Only a failing test ever waits this many seconds.
DEADLINE = 30.0
