"""A bidder without Cartofleet's code, written from docs/protocol.md:

cartofleet serve RC101-M --bidder remote --bind tcp://127.0.0.1:5555 --agents vehicles customers
python examples/remote_bidder.py tcp://127.0.0.1:5555
"""

import sys

import msgpack
import zmq

PEER, AGENT = "my-bidder", "bidder:remote"


def take_turn(time, inbox):
    """Ask a tenth more than each job costs."""
    letters = []
    for letter in inbox:
        if letter["event"] == "cartofleet.prices-wanted":
            prices = [job["detour"] + 0.1 * abs(job["detour"]) for job in letter["data"]["jobs"]]
            answer = {"event": "cartofleet.prices", "data": {"ticket": letter["data"]["ticket"], "prices": prices}}
            letters.append({**answer, "time": time, "sender": AGENT, "topics": [letter["sender"] + "/"]})
        elif letter["event"] == "cartofleet.earnings" and letter["data"]["served"]:
            print(letter["sender"], "earned", letter["data"]["revenue"] - letter["data"]["cost"])
    return {"letters": letters}


def main(address):
    socket = zmq.Context().socket(zmq.XSUB)
    socket.connect(address)
    for topic in ("hosts/", f"peer/{PEER}/"):
        socket.send(b"\x01" + topic.encode())
    run, version = "", None

    def send(packet, **fields):
        socket.send(b"clock/\0" + msgpack.packb([1, run, {"packet": packet, "peer": PEER, **fields}]))

    def hello():
        send("hello", version=version, agents=[AGENT], takes_guests=False, received=0, ready=True, dropped={})

    while True:
        if not socket.poll(500):
            hello() if run else send("knock")
            continue
        _, _, packet = msgpack.unpackb(socket.recv().partition(b"\0")[2])
        if packet["packet"] == "manifest":
            run, version = packet["run"], packet["version"]
            hello()
        elif packet["packet"] == "rollcall" and run:
            hello()
        elif packet["packet"] == "grants":
            turns = [[agent, mark, take_turn(time, inbox)] for agent, _, time, _, inbox, _, mark in packet["grants"]]
            send("done", turns=turns)
        elif packet["packet"] in ("ended", "refused"):
            send("bye")
            socket.close(linger=200)
            return packet.get("error") or packet.get("reason")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
