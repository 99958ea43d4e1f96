package cfdp

import "slices"

// Receiver takes class 1 files one after another, in memory, as WISE does. A
// transaction ends at its EOF PDU, or when a PDU of another one comes.
type Receiver struct {
	// MaxSize is the largest file that is taken, in bytes.
	MaxSize uint64
	// Checksum is the kind that Version0 files have, since their PDUs do not say.
	Checksum Checksum

	open *incoming
}

// Delivery is how a transaction ended.
type Delivery struct {
	Transaction
	// File has Data only if Condition is NoError, and names only if the Metadata PDU came.
	File
	// Condition is the sender's if it cancelled. It is CheckLimitReached if PDUs are
	// missing at the EOF, and InactivityDetected if no EOF came.
	Condition Condition
	// Missing lists the gaps at the EOF, as a NAK would.
	Missing []Range
}

type incoming struct {
	Transaction
	metadata *Metadata
	data     []byte
	have     ranges
	fault    Condition
}

// Receive takes a PDU, and returns the transactions that it has ended: none, one or two.
// It ignores PDUs that a class 1 receiver has no use for, and keeps none of the PDU's memory.
func (r *Receiver) Receive(p PDU) (ended []Delivery) {
	switch p.Body.(type) {
	case Metadata, FileData, EOF:
	default:
		return nil
	}
	if r.open != nil && r.open.Transaction != p.Transaction {
		ended, r.open = append(ended, r.open.delivery(InactivityDetected)), nil
	}
	if r.open == nil {
		r.open = &incoming{Transaction: p.Transaction}
	}
	in := r.open
	if p.Acknowledged {
		in.fault = InvalidTransmissionMode
	}
	switch body := p.Body.(type) {
	case Metadata:
		if body.Options = nil; p.Version == Version0 {
			body.Checksum = r.Checksum
		}
		if in.metadata = &body; body.Size > r.MaxSize {
			in.fault = FilestoreRejection
		}
	case FileData:
		in.store(body, r.MaxSize)
	case EOF:
		ended, r.open = append(ended, in.finish(body)), nil
	}
	return ended
}

func (in *incoming) store(segment FileData, maxSize uint64) {
	end := segment.Offset + uint64(len(segment.Data))
	if end < segment.Offset || end > maxSize {
		in.fault = FilestoreRejection
	}
	if in.fault != NoError || len(segment.Data) == 0 {
		return
	}
	if held := uint64(len(in.data)); end > held {
		in.data = append(in.data, make([]byte, end-held)...)
	}
	copy(in.data[segment.Offset:], segment.Data)
	in.have = in.have.add(Range{segment.Offset, end})
}

func (in *incoming) delivery(condition Condition) Delivery {
	d := Delivery{Transaction: in.Transaction, Condition: condition}
	if in.metadata != nil {
		d.SourceName, d.DestinationName = in.metadata.SourceName, in.metadata.DestinationName
	}
	return d
}

func (in *incoming) finish(eof EOF) Delivery {
	missing := in.have.gaps(eof.Size)
	if in.metadata == nil {
		missing = slices.Insert(missing, 0, Range{})
	}
	switch {
	case eof.Condition != NoError:
		return in.delivery(eof.Condition)
	case in.fault != NoError:
		return in.delivery(in.fault)
	case len(missing) > 0:
		d := in.delivery(CheckLimitReached)
		d.Missing = missing
		return d
	// A size of 0 in the Metadata PDU means that it was not known.
	case uint64(len(in.data)) > eof.Size || in.metadata.Size != 0 && in.metadata.Size != eof.Size:
		return in.delivery(FileSizeError)
	}
	switch sum, err := in.metadata.Checksum.Sum(in.data); {
	case err != nil:
		return in.delivery(UnsupportedChecksum)
	case sum != eof.Checksum:
		return in.delivery(ChecksumFailure)
	}
	d := in.delivery(NoError)
	d.Data = in.data
	return d
}

// ranges are in order, and none touches another.
type ranges []Range

func (rs ranges) add(r Range) ranges {
	from, _ := slices.BinarySearchFunc(rs, r.Start, func(held Range, start uint64) int {
		if held.End < start {
			return -1
		}
		return 1
	})
	to := from
	for ; to < len(rs) && rs[to].Start <= r.End; to++ {
		r = Range{min(r.Start, rs[to].Start), max(r.End, rs[to].End)}
	}
	return slices.Replace(rs, from, to, r)
}

// gaps returns what is missing of the first size bytes.
func (rs ranges) gaps(size uint64) (gaps []Range) {
	var at uint64
	for _, r := range rs {
		if end := min(r.Start, size); end > at {
			gaps = append(gaps, Range{at, end})
		}
		at = r.End
	}
	if at < size {
		gaps = append(gaps, Range{at, size})
	}
	return gaps
}
