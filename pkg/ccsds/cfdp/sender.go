package cfdp

import (
	"errors"
	"fmt"
)

// File is what a transaction carries.
type File struct {
	SourceName, DestinationName string
	Data                        []byte
}

// Sender cuts a file into the PDUs of a transaction: Metadata, the
// FileData in order, and EOF. It never changes; the caller counts what it has sent.
// That is all of class 1. Outgoing adds class 2.
type Sender struct {
	header   Header
	file     File
	checksum Checksum
	segment  int // file bytes in a full FileData PDU
}

// NewSender prepares a transaction whose PDUs have at most maxPDU bytes. It keeps
// file.Data. In Version0, both ends must know the checksum beforehand.
func NewSender(header Header, checksum Checksum, maxPDU int, file File) (*Sender, error) {
	if header.TowardSender || header.RecordBoundaries {
		return nil, errors.New("a sender's PDUs go toward the receiver and know no records")
	}
	if file.SourceName == "" || file.DestinationName == "" {
		return nil, errors.New("a file needs a source name and a destination name")
	}
	if _, err := checksum.Sum(nil); err != nil {
		return nil, err
	}
	s := &Sender{header: header, file: file, checksum: checksum}
	s.segment = min(maxPDU-header.length(), maxDataField) - header.sizeBytes() - int(flag(header.CRC, crcLength))
	// If these two can be sent, so can every other.
	for _, pdu := range []PDU{{header, s.metadata()}, {header, EOF{FaultLocation: &header.Source}}} {
		data, err := pdu.Append(nil)
		if err != nil {
			return nil, err
		}
		if len(data) > maxPDU {
			return nil, fmt.Errorf("the file's names and ids need a PDU of %d bytes, and the limit is %d", len(data), maxPDU)
		}
	}
	return s, nil
}

func (s *Sender) metadata() Metadata {
	m := Metadata{Size: uint64(len(s.file.Data)), SourceName: s.file.SourceName, DestinationName: s.file.DestinationName}
	if s.header.Version != Version0 {
		m.Checksum = s.checksum
	}
	return m
}

// Count returns the number of PDUs, which is at least 2.
func (s *Sender) Count() int { return 2 + (len(s.file.Data)+s.segment-1)/s.segment }

// Progress returns how many of the file's bytes are in the first n PDUs.
func (s *Sender) Progress(n int) int { return min(max(n-1, 0)*s.segment, len(s.file.Data)) }

// PDU returns the bytes of PDU i, from 0 to Count()-1.
func (s *Sender) PDU(i int) []byte {
	switch {
	case i <= 0:
		return s.encode(s.metadata())
	case i < s.Count()-1:
		return s.encode(FileData{Offset: uint64(s.Progress(i)), Data: s.file.Data[s.Progress(i):s.Progress(i+1)]})
	default:
		return s.encode(s.eof(len(s.file.Data)))
	}
}

// Cancel returns the EOF PDU that gives the transaction up after n PDUs. It has
// the size and checksum of what was sent.
func (s *Sender) Cancel(n int) []byte { return s.giveUp(n, CancelRequested) }

func (s *Sender) giveUp(n int, why Condition) []byte {
	eof := s.eof(s.Progress(n))
	eof.Condition, eof.FaultLocation = why, &s.header.Source
	return s.encode(eof)
}

func (s *Sender) eof(size int) EOF {
	sum, _ := s.checksum.Sum(s.file.Data[:size]) // NewSender has tried the kind
	return EOF{Checksum: sum, Size: uint64(size)}
}

func (s *Sender) encode(body Body) []byte {
	data, _ := PDU{s.header, body}.Append(nil) // NewSender has tried every field at its widest
	return data
}
