"""A class 2 entity of cfdp-py, on standard input and output.

Usage: entity.py send|receive modular|crc32 FILE

Each line of input is a PDU in hex, or is empty to let 100 ms pass. Each is
answered by one line: the PDUs that are due, and "finished:CODE" at the end.
"""

import sys
from datetime import timedelta
from pathlib import Path

import spacepackets.countdown
from cfdppy import CfdpUserBase, IndicationConfig, LocalEntityConfig, PutRequest
from cfdppy import RemoteEntityConfig, RemoteEntityConfigTable
from cfdppy.exceptions import PduIgnoredForDest, PduIgnoredForSource
from cfdppy.handler.dest import DestHandler
from cfdppy.handler.source import SourceHandler
from cfdppy.mib import CheckTimerProvider, DefaultFaultHandlerBase
from spacepackets.cfdp import ChecksumType, TransmissionMode
from spacepackets.cfdp.pdu import PduFactory
from spacepackets.seqcount import SeqCountProvider
from spacepackets.util import ByteFieldU8

role, checksum, path = sys.argv[1:]
now, words = 0, []
spacepackets.countdown.time_ms = lambda: now


def quiet(base, **methods):
    nothing = {name: lambda *_, **__: None for name in base.__abstractmethods__}
    return type("Quiet", (base,), nothing | methods)()


def finished(_, params):
    words.append(f"finished:{int(params.finished_params.condition_code)}")


sending = role == "send"
me, ground = ByteFieldU8(2), ByteFieldU8(1)
local = LocalEntityConfig(me, IndicationConfig(), quiet(DefaultFaultHandlerBase))
user = quiet(CfdpUserBase, transaction_finished_indication=finished)
timers = quiet(CheckTimerProvider, provide_check_timer=lambda *_, **__: spacepackets.countdown.Countdown(timedelta(seconds=1)))
remotes = RemoteEntityConfigTable([RemoteEntityConfig(
    ground, None, 256, False, False, TransmissionMode.ACKNOWLEDGED,
    ChecksumType.MODULAR if checksum == "modular" else ChecksumType.CRC_32,
    positive_ack_timer_interval_seconds=1, positive_ack_timer_expiration_limit=50,
    nak_timer_interval_seconds=1, nak_timer_expiration_limit=50,
)])
if sending:
    handler = SourceHandler(local, user, remotes, timers, SeqCountProvider(8))
    handler.put_request(PutRequest(ground, Path(path), Path("down.bin"), None, None))
else:
    handler = DestHandler(local, user, remotes, timers)


def step(pdu):
    try:
        handler.state_machine(pdu)
    except (PduIgnoredForDest, PduIgnoredForSource):
        pass
    before = len(words)
    while holder := handler.get_next_packet():
        words.append(holder.pdu.pack().hex())
    return len(words) > before


for line in sys.stdin:
    if line.strip():
        step(PduFactory.from_raw(bytes.fromhex(line)))
    else:
        now += 100
    while step(None) or step(None):
        pass
    print(*words, flush=True)
    words.clear()
