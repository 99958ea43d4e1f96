package cfdp

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

// PDU is a protocol data unit.
type PDU struct {
	Header
	Body Body
}

// Body is a Metadata, FileData, EOF, Finished, ACK, NAK, Prompt or KeepAlive.
type Body interface{ write(*writer) }

// ErrCRC means that a PDU was damaged on its way.
var ErrCRC = errors.New("the PDU's CRC is wrong")

// Append adds the PDU's bytes to dst. A value that its field or the version cannot hold is an error.
func (p PDU) Append(dst []byte) ([]byte, error) {
	if err := p.check(); err != nil {
		return dst, err
	}
	if p.Body == nil {
		return dst, errors.New("a PDU needs a body")
	}
	w := writer{Header: &p.Header, data: dst}
	w.bytes(uint8(p.Version)<<5|flag(p.TowardSender, bitTowardSender)|flag(!p.Acknowledged, bitUnacknowledged)|
		flag(p.CRC, bitCRC)|flag(p.LargeFile, bitLargeFile), 0, 0,
		flag(p.RecordBoundaries && p.Version != Version0, bitRecordBoundaries)|uint8(p.EntityBytes-1)<<4|uint8(p.SequenceBytes-1))
	w.number("source entity id", p.Source, p.EntityBytes)
	w.number("transaction sequence number", p.Sequence, p.SequenceBytes)
	w.number("destination entity id", p.Destination, p.EntityBytes)
	p.Body.write(&w)

	pdu := w.data[len(dst):]
	if segment, ok := p.Body.(interface{ hasRecord() bool }); ok {
		pdu[0] |= bitFileData
		pdu[3] |= flag(segment.hasRecord(), bitSegmentMetadata)
	}
	length := len(pdu) - p.length() + int(flag(p.CRC, crcLength)) // the length counts the CRC
	if length > maxDataField {
		w.failf("the PDU's data field has %d bytes, and can have %d", length, maxDataField)
	}
	if w.err != nil {
		return dst, w.err
	}
	binary.BigEndian.PutUint16(pdu[1:], uint16(length))
	if p.CRC {
		return binary.BigEndian.AppendUint16(w.data, coding.CRC16(pdu)), nil
	}
	return w.data, nil
}

// Parse reads the PDU at the start of data; Length says where it ends. The
// result shares data's memory. Spare bits are ignored.
func Parse(data []byte) (PDU, error) {
	length := Length(data)
	if length == 0 || length > len(data) {
		return PDU{}, fmt.Errorf("the PDU is cut short: it has %d bytes of at least %d", len(data), max(length, fixedLength))
	}
	version := Version(data[0] >> 5)
	current := version != Version0
	p := PDU{Header: Header{
		Version: version, EntityBytes: int(data[3]>>4&7) + 1, SequenceBytes: int(data[3]&7) + 1,
		TowardSender: data[0]&bitTowardSender != 0, Acknowledged: data[0]&bitUnacknowledged == 0, CRC: data[0]&bitCRC != 0,
		LargeFile: current && data[0]&bitLargeFile != 0, RecordBoundaries: current && data[3]&bitRecordBoundaries != 0,
	}}
	if err := p.check(); err != nil {
		return PDU{}, err
	}
	if p.CRC {
		if length -= crcLength; length < p.length() || coding.CRC16(data[:length]) != binary.BigEndian.Uint16(data[length:]) {
			return PDU{}, ErrCRC
		}
	}
	r := reader{Header: &p.Header, data: data[fixedLength:length]}
	p.Source = r.number("source entity id", p.EntityBytes)
	p.Sequence = r.number("sequence number", p.SequenceBytes)
	p.Destination = r.number("destination entity id", p.EntityBytes)
	if data[0]&bitFileData != 0 {
		p.Body = r.fileData(current && data[3]&bitSegmentMetadata != 0)
	} else {
		p.Body = r.directive()
	}
	if len(r.data) > 0 {
		r.failf("%d bytes follow its last field", len(r.data))
	}
	if r.err != nil {
		return PDU{}, fmt.Errorf("a PDU of transaction %d of entity %d: %w", p.Sequence, p.Source, r.err)
	}
	return p, nil
}

// FileData is a segment of the file (5.3).
type FileData struct {
	Offset uint64
	Data   []byte
	// Record is the segment's metadata, if any. Only Version1 has it.
	Record *Record
}

// Record places a segment among a file's records.
type Record struct {
	// Starts and Ends say that a record does so in this segment.
	Starts, Ends bool
	// Metadata has at most 63 bytes.
	Metadata []byte
}

func (d FileData) hasRecord() bool { return d.Record != nil }

func (d FileData) write(w *writer) {
	if record := d.Record; record != nil {
		if w.Version == Version0 || len(record.Metadata) > 63 {
			w.failf("segment metadata needs CFDP version 1, and can have 63 bytes")
		}
		w.bytes(flag(record.Ends, 0x80) | flag(record.Starts, 0x40) | uint8(len(record.Metadata)))
		w.bytes(record.Metadata...)
	}
	w.size("offset", d.Offset)
	w.bytes(d.Data...)
}

func (r *reader) fileData(hasRecord bool) (d FileData) {
	if hasRecord {
		b := r.octet("segment metadata")
		d.Record = &Record{Starts: b&0x40 != 0, Ends: b&0x80 != 0, Metadata: r.take("segment metadata", int(b&63))}
	}
	d.Offset = r.size("offset")
	d.Data = r.take("data", len(r.data))
	return d
}
