"""Reads PDUs in hex, one a line, and prints what spacepackets finds in each as JSON."""
import json
import sys

from spacepackets.cfdp import DirectiveType, PduFactory, PduType

for line in sys.stdin:
    raw = bytes.fromhex(line)
    pdu = PduFactory.from_raw(raw)
    header = pdu.pdu_header
    found = {
        "version": raw[0] >> 5,
        "cfdp_class": 2 - header.transmission_mode,
        "source_entity": header.source_entity_id.value,
        "destination_entity": header.dest_entity_id.value,
        "sequence_number": header.transaction_seq_num.value,
    }
    kind = None if header.pdu_type == PduType.FILE_DATA else pdu.directive_type
    if header.crc_flag:
        found["crc"] = raw[-2:].hex()  # from_raw has checked it
    if kind is None:
        found.update(type="file_data", offset=pdu.offset, data=pdu.file_data.hex())
    elif kind == DirectiveType.METADATA_PDU:
        found.update(type="metadata", file_size=pdu.file_size, source_name=pdu.source_file_name, destination_name=pdu.dest_file_name)
    elif kind == DirectiveType.EOF_PDU:
        # spacepackets 0.32 leaves this code in the high half of its byte.
        condition = pdu.condition_code >> 4 or pdu.condition_code
        found.update(type="eof", condition=condition, checksum=pdu.file_checksum.hex(), file_size=pdu.file_size)
    elif kind == DirectiveType.FINISHED_PDU:
        found.update(type="finished", condition=pdu.condition_code, delivery_code=pdu.delivery_code, file_status=pdu.file_status)
    elif kind == DirectiveType.ACK_PDU:
        of = {4: "eof", 5: "finished"}[pdu.directive_code_of_acked_pdu]
        found.update(type="ack", of=of, condition=pdu.condition_code_of_acked_pdu, status=pdu.transaction_status)
    elif kind == DirectiveType.NAK_PDU:
        found.update(type="nak", scope=[pdu.start_of_scope, pdu.end_of_scope], segments=pdu.segment_requests)
    elif kind == DirectiveType.PROMPT_PDU:
        found.update(type="prompt", keep_alive=bool(pdu.response_required))
    else:
        found.update(type="keep_alive", progress=pdu.progress)
    print(json.dumps(found, sort_keys=True, separators=(",", ":")))
