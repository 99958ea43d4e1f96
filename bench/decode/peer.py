"""Times space_packet_parser: peer.py XTCE PACKETS SECONDS.

Prints as JSON the packets and values in one pass, and its mean processor
time. Loading the database and splitting the file are not timed.
"""
import json
import sys
import time
import warnings

import space_packet_parser as spp

warnings.simplefilter("ignore")  # some packets are longer than their containers
definition = spp.load_xtce(sys.argv[1])
definition.root_container_name = next(
    name for name, c in definition.containers.items() if c.inheritors and not c.base_container_name
)
with open(sys.argv[2], "rb") as file:
    packets = list(spp.ccsds_generator(file))

passes, start = 0, time.process_time()
while passes == 0 or time.process_time() - start < float(sys.argv[3]):
    passes, values = passes + 1, 0
    for packet in packets:
        values += len(definition.parse_bytes(packet))
seconds = (time.process_time() - start) / passes
json.dump({"packets": len(packets), "values": values, "seconds": seconds}, sys.stdout)
