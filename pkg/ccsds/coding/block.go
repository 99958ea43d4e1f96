package coding

import "fmt"

// Limits on a SyncConfig, in bytes.
const (
	minMarkerLength = 2
	maxMarkerLength = 32
	maxBlockLength  = 1 << 20
)

// SyncConfig says what a Synchronizer looks for. With the tolerances and the
// flywheel at zero it takes exact markers only.
type SyncConfig struct {
	// Marker is the attached sync marker, of 2 to 32 bytes.
	Marker []byte
	// BlockLength is the number of bytes after each marker.
	BlockLength int
	// SearchTolerance is how many bits may be wrong in a marker found anywhere.
	SearchTolerance int
	// LockTolerance is how many bits may be wrong in a marker that directly
	// follows a block. A value below SearchTolerance is raised to it.
	LockTolerance int
	// Flywheel is how many blocks in a row are offered where a marker was due
	// and is missing. Leave it 0 unless the handler can check a block.
	Flywheel int
}

func (c SyncConfig) validate() error {
	// With half the bits wrong, a marker cannot be told from its inverse.
	most := 4*len(c.Marker) - 1
	for _, limit := range []struct {
		name             string
		value, low, high int
	}{
		{"marker length", len(c.Marker), minMarkerLength, maxMarkerLength},
		{"block length", c.BlockLength, 1, maxBlockLength},
		{"search tolerance", c.SearchTolerance, 0, most},
		{"lock tolerance", c.LockTolerance, 0, most},
	} {
		if limit.value < limit.low || limit.value > limit.high {
			return fmt.Errorf("%s is %d; it must be from %d to %d", limit.name, limit.value, limit.low, limit.high)
		}
	}
	if c.Flywheel < 0 {
		return fmt.Errorf("flywheel is %d; it must not be negative", c.Flywheel)
	}
	return nil
}

// Block is what follows one marker. It is valid only during the handler's call.
type Block struct {
	// Data is byte-aligned and in true polarity. The handler may change it.
	Data []byte
	// BitOffset is the marker's first bit, counted from the first Write.
	BitOffset int64
	// MarkerErrors is the number of wrong bits in the marker.
	MarkerErrors int
	// Inverted says that the block came with every bit flipped.
	Inverted bool
	// Locked says that the block starts just where an earlier one ended.
	Locked bool
	// Flywheel says that no marker was recognised, so the block is a guess.
	// Unless it is Good it counts as noise, not as a lost block.
	Flywheel bool
}

// Verdict is what a handler made of a block.
type Verdict int

const (
	// Unknown is for a block that could not be checked. It is accepted, but
	// searched for a marker if none follows it.
	Unknown Verdict = iota
	// Good is for a block that passed its checks. The Reed-Solomon code is
	// cyclic, so a block that is some bytes out of place can pass it: check
	// the frame header too.
	Good
	// Bad is for a block that failed. It is searched for a marker.
	Bad
)

// SyncStats counts what a Synchronizer has seen. After Flush, Bits is the sum
// of AcceptedBits, RejectedBits, SkippedBits and CutBits; before it, the
// difference is still held.
type SyncStats struct {
	Bits         int64 // written
	AcceptedBits int64 // in accepted blocks and their markers
	RejectedBits int64 // in Bad blocks and their markers, and in no accepted block
	SkippedBits  int64 // in no block: noise and filler
	CutBits      int64 // from a marker to a Flush that came before its block's end

	Accepted   int64 // blocks
	Rejected   int64 // Bad blocks that had a marker
	Cut        int64 // blocks ended early by Flush
	Inverted   int64 // accepted blocks that came inverted
	Flywheeled int64 // accepted blocks that had no marker
	Slips      int64 // accepted blocks that began near, but not at, the last one's end
	LockLosses int64 // times the markers stopped for longer than the flywheel runs
}
