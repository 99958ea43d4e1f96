"""Times space_packet_parser: peer.py XTCE PACKETS SECONDS.

Prints as JSON the packets and values in one pass, and the seconds of the
fastest pass. Loading the database and splitting the file are not timed.
"""
import json
import sys
import time
import warnings

import space_packet_parser as spp

warnings.simplefilter("ignore")  # some packets are longer than their containers
definition = spp.load_xtce(sys.argv[1])
with open(sys.argv[2], "rb") as file:
    packets = list(spp.ccsds_generator(file))

best, deadline = float("inf"), time.perf_counter() + float(sys.argv[3])
while best == float("inf") or time.perf_counter() < deadline:
    values, start = 0, time.process_time()
    for packet in packets:
        values += len(definition.parse_bytes(packet))
    best = min(best, time.process_time() - start)
json.dump({"packets": len(packets), "values": values, "seconds": best}, sys.stdout)
