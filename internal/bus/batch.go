package bus

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"time"

	"github.com/segmentio/kafka-go/compress"
)

// Places in a record batch, version 2 (Kafka documentation, "Message Format").
const (
	lengthAt     = 8
	epochAt      = 12
	magicAt      = 16
	crcAt        = 17
	attributesAt = 21
	lastDeltaAt  = 23
	countAt      = 57
	recordsAt    = 61

	compressionMask = 0x07
	controlFlag     = 0x20

	// sizePrefix is the room for the length that a produce request puts before a batch.
	sizePrefix = 4
	// maxInflatedBytes and maxBatchRecords bound the memory that a batch from an outside tool can take.
	maxInflatedBytes = 32 << 20
	maxBatchRecords  = 1 << 18
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// batch builds a record batch in place.
type batch struct {
	data  []byte
	count int
	// offset is that of the first record, once the batch is written.
	offset int64
}

func (b *batch) reset() {
	b.data, b.count = append(b.data[:0], make([]byte, sizePrefix+recordsAt)...), 0
}

// add appends a record whose headers are encoded already.
func (b *batch) add(key, value, headers []byte) {
	size := 2 + varintSize(b.count) + varintSize(len(key)) + len(key) + varintSize(len(value)) + len(value) + len(headers)
	data := binary.AppendVarint(b.data, int64(size))
	data = append(data, 0, 0) // attributes, time delta
	data = binary.AppendVarint(data, int64(b.count))
	data = append(binary.AppendVarint(data, int64(len(key))), key...)
	data = append(binary.AppendVarint(data, int64(len(value))), value...)
	data = append(data, headers...)
	b.data = data
	b.count++
}

func varintSize(n int) int { return (bits.Len(uint(n)<<1|1) + 6) / 7 }

// seal fills in the batch's header. Its time is the wall clock's, never a
// packet's, because retention goes by it.
func (b *batch) seal(now time.Time) {
	be := binary.BigEndian
	head := be.AppendUint32(b.data[:0], uint32(len(b.data)-sizePrefix))
	head = be.AppendUint64(head, 0) // base offset
	head = be.AppendUint32(head, uint32(len(b.data)-sizePrefix-epochAt))
	head = be.AppendUint32(head, ^uint32(0)) // leader epoch
	head = append(head, 2, 0, 0, 0, 0, 0, 0) // magic, CRC, attributes
	head = be.AppendUint32(head, uint32(b.count-1))
	head = be.AppendUint64(head, uint64(now.UnixMilli()))
	head = be.AppendUint64(head, uint64(now.UnixMilli()))
	for range 8 + 2 + 4 { // no producer ID, epoch or sequence
		head = append(head, 0xFF)
	}
	be.AppendUint32(head, uint32(b.count))
	be.PutUint32(b.data[sizePrefix+crcAt:], checksum(b.data[sizePrefix+attributesAt:]))
}

// batchDecoder turns fetched batches into records that point into the fetched bytes.
type batchDecoder struct{ headers headerReader }

// decode appends the records from offset on, and returns the offset to fetch
// next. A batch that cannot be read becomes one malformed record that holds it whole.
func (d *batchDecoder) decode(records []Record, data []byte, offset int64) (_ []Record, next int64) {
	for room := maxInflatedBytes; len(data) > magicAt && room > 0 && len(records) < maxBatchRecords; {
		size := epochAt + int64(binary.BigEndian.Uint32(data[lengthAt:]))
		if size > int64(len(data)) || size <= magicAt {
			break // a reply may end in part of a batch
		}
		whole := data[:size:size]
		data = data[size:]
		base := int64(binary.BigEndian.Uint64(whole))
		last := base
		if whole[magicAt] == 2 && size >= recordsAt {
			last += int64(binary.BigEndian.Uint32(whole[lastDeltaAt:]))
		}
		if last < offset {
			continue
		}
		good := len(records)
		body, count, err := openBatch(whole)
		if err == nil {
			records, err = d.decodeRecords(records, body, count, base, offset)
		}
		if err != nil {
			records = append(records[:good], Record{Offset: last, Value: whole, Malformed: "unreadable Kafka batch: " + err.Error()})
		}
		room -= len(body)
		offset = last + 1
	}
	return records, offset
}

// openBatch checks a batch and returns its records' bytes. A transaction marker has none.
func openBatch(whole []byte) (body []byte, count int, err error) {
	if whole[magicAt] != 2 || len(whole) < recordsAt {
		return nil, 0, fmt.Errorf("format %d, %d bytes", whole[magicAt], len(whole))
	}
	if checksum(whole[attributesAt:]) != binary.BigEndian.Uint32(whole[crcAt:]) {
		return nil, 0, errors.New("wrong checksum")
	}
	attributes := binary.BigEndian.Uint16(whole[attributesAt:])
	if attributes&controlFlag != 0 {
		return nil, 0, nil
	}
	body, count = whole[recordsAt:], int(binary.BigEndian.Uint32(whole[countAt:]))
	if count > maxBatchRecords {
		return nil, 0, fmt.Errorf("more than %d records", maxBatchRecords)
	}
	if compression := compress.Compression(attributes & compressionMask); compression != compress.None {
		body, err = inflate(compression, body)
	}
	return body, count, err
}

func inflate(compression compress.Compression, body []byte) ([]byte, error) {
	codec := compression.Codec()
	if codec == nil {
		return nil, fmt.Errorf("unknown compression %d", compression)
	}
	reader := codec.NewReader(bytes.NewReader(body))
	defer reader.Close()
	body, err := io.ReadAll(io.LimitReader(reader, maxInflatedBytes+1))
	if len(body) > maxInflatedBytes {
		err = fmt.Errorf("more than %d bytes when decompressed", maxInflatedBytes)
	}
	return body, err
}

func (d *batchDecoder) decodeRecords(records []Record, body []byte, count int, base, from int64) ([]Record, error) {
	all := cursor{data: body}
	for i := range count {
		c := cursor{data: all.varBytes()}
		c.take(1)  // attributes
		c.varint() // time delta
		offset := base + c.varint()
		key, value := c.varBytes(), c.varBytes()
		records = append(records, Record{Key: key, Value: value, Offset: offset})
		if !d.headers.read(c, &records[len(records)-1]) {
			return records, fmt.Errorf("the lengths in record %d do not add up", i)
		}
		if offset < from {
			records = records[:len(records)-1]
		}
	}
	return records, nil
}
