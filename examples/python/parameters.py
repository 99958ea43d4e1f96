"""Prints each value on perigee.parameters, with its name and unit."""

import argparse
from collections import defaultdict

from kafka import KafkaConsumer, TopicPartition
from perigee.v1 import catalog_pb2 as catalog
from perigee.v1.parameters_pb2 import STATUS_NO_VALUE, Parameters

COLUMN_OF = {
    catalog.KIND_UNSIGNED: "unsigned",
    catalog.KIND_BOOLEAN: "unsigned",
    catalog.KIND_SIGNED: "signed",
    catalog.KIND_ENUMERATED: "signed",
    catalog.KIND_TIME: "signed",
    catalog.KIND_FLOAT32: "float32",
    catalog.KIND_FLOAT64: "float64",
    catalog.KIND_STRING: "blobs",
    catalog.KIND_BINARY: "blobs",
}


def read_dictionaries(brokers, prefix):
    """Returns the fields of each database version, by id."""
    consumer = KafkaConsumer(bootstrap_servers=brokers, auto_offset_reset="earliest")
    partition = TopicPartition(f"{prefix}.catalog", 0)
    consumer.assign([partition])
    end = consumer.end_offsets([partition])[partition]
    versions = defaultdict(dict)
    while consumer.position(partition) < end:
        for record in consumer.poll(timeout_ms=1000).get(partition, []):
            piece = catalog.CatalogEntry.FromString(record.value).dictionary
            versions[piece.version].update({field.id: field for field in piece.fields})
    consumer.close()
    return versions


def engineering(field, value):
    """Gives a number or some bytes from a column the meaning that the field has."""
    if field.value_kind == catalog.KIND_ENUMERATED:
        return next((label.text for label in field.labels if label.min <= value <= label.max), value)
    if field.value_kind == catalog.KIND_BOOLEAN:
        return value != 0
    if field.value_kind == catalog.KIND_STRING:
        return value.decode(errors="replace")
    return value


def samples(message, fields):
    """Yields name, value, unit and status bits, as parameters.proto lays them out."""
    columns = {name: iter(getattr(message, name)) for name in COLUMN_OF.values()}
    indexes = iter(message.indexes)
    statuses = dict(zip(message.flagged, message.statuses))
    for position, field_id in enumerate(message.ids):
        field, status = fields[field_id], statuses.get(position, 0)
        value = next(columns[COLUMN_OF[field.raw_kind]])
        if field.converted:
            value = next(columns[COLUMN_OF[field.value_kind]])
        name = field.name
        for _ in range(field.dimensions):
            name = name.replace("[]", f"[{next(indexes)}]", 1)
        yield name, None if status & STATUS_NO_VALUE else engineering(field, value), field.unit, status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("brokers", help="host:port, as 'perigee status' shows it")
    parser.add_argument("--prefix", default="perigee", help="of the topics")
    parser.add_argument("--from-start", action="store_true")
    parser.add_argument("--count", type=int, help="stop after this many packets")
    args = parser.parse_args()

    brokers, versions = args.brokers.split(","), {}
    start = "earliest" if args.from_start else "latest"
    consumer = KafkaConsumer(f"{args.prefix}.parameters", bootstrap_servers=brokers, auto_offset_reset=start)
    for count, record in enumerate(consumer, 1):
        headers = {key: value.decode() for key, value in record.headers}
        if headers["database"] not in versions:
            versions = read_dictionaries(brokers, args.prefix)
        for name, value, unit, status in samples(Parameters.FromString(record.value), versions[headers["database"]]):
            print(headers["received"], headers["id"], name, value, unit, status, sep="\t", flush=True)
        if count == args.count:
            break
    consumer.close()


if __name__ == "__main__":
    main()
