package tc

import "bytes"

// maxCodeblocks ends a CLTU that never does. It has room for many frames.
const maxCodeblocks = 1 << 14

// CLTU is what a Receiver found after a start sequence.
type CLTU struct {
	// Data is from the good codeblocks, derandomised: a frame, then fill.
	Data       []byte
	Codeblocks int
	// Damaged says that something other than the tail sequence ended it.
	Damaged bool
}

// Receiver finds CLTUs in a stream of bytes, as a spacecraft does: it searches
// for the start sequence, and takes codeblocks until one fails its check. It
// detects errors and corrects none.
type Receiver struct {
	coding   Coding
	deliver  func(CLTU)
	pending  []byte
	decoding bool
	data     []byte
}

// NewReceiver returns a receiver that calls deliver for each CLTU, whose Data it may keep.
func NewReceiver(coding Coding, deliver func(CLTU)) *Receiver {
	return &Receiver{coding: coding, deliver: deliver}
}

// Write takes the next bytes, in pieces of any size. It never fails.
func (r *Receiver) Write(p []byte) (int, error) {
	start, tail := r.coding.sequences()
	r.pending = append(r.pending, p...)
	rest := r.pending
	for {
		if !r.decoding {
			at := bytes.Index(rest, start)
			if at < 0 {
				rest = rest[max(0, len(rest)-len(start)+1):]
				break
			}
			rest, r.decoding = rest[at+len(start):], true
		}
		if len(rest) < CodeblockLength {
			break
		}
		switch block := rest[:CodeblockLength]; {
		case bytes.HasPrefix(tail, block):
			rest = rest[CodeblockLength:]
			r.end(false)
		case isCodeblock(block) && len(r.data) < maxCodeblocks*codeblockData:
			rest, r.data = rest[CodeblockLength:], append(r.data, block[:codeblockData]...)
		default:
			r.end(true) // the search takes in this block, where the next CLTU may start
		}
	}
	r.pending = append(r.pending[:0], rest...)
	return len(p), nil
}

// Flush ends a datagram or a connection. A CLTU that has begun is delivered as damaged.
func (r *Receiver) Flush() {
	if r.pending = r.pending[:0]; r.decoding {
		r.end(true)
	}
}

func (r *Receiver) end(damaged bool) {
	data := r.data
	r.data, r.decoding = nil, false
	if r.coding.Randomize {
		randomize(data)
	}
	r.deliver(CLTU{Data: data, Codeblocks: len(data) / codeblockData, Damaged: damaged})
}
