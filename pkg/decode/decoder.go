package decode

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Result says how the decoding of a packet ended. Whatever it is, the values
// decoded until then are delivered.
type Result uint8

// The results.
const (
	// Complete: a concrete container accounts for the whole packet.
	Complete Result = iota
	// Long: the packet has whole bytes after its container's last entry.
	Long
	// Unidentified: the packet ended on an abstract container.
	Unidentified
	// Short: an entry lies outside the packet.
	Short
	// BadSize: a size, count or location is negative, over its limit, or
	// depends on a value that has never come.
	BadSize
	// Disabled: decoding reached an entry that a Problem disables.
	Disabled
	// TooLarge: the packet would take more values or work than the limits allow.
	TooLarge
)

// String returns the name of a result in lower case, as in "bad-size".
func (r Result) String() string {
	if r > TooLarge {
		return "unknown"
	}
	return [...]string{"complete", "long", "unidentified", "short", "bad-size", "disabled", "too-large"}[r]
}

// Outcome is what became of a packet. It can key a map of counts.
type Outcome struct {
	Result Result
	// Container is the qualified name of the deepest container that matched.
	Container string
}

// Limits for one packet. A plan's loops and calls are charged to its turns.
const (
	maxSamples   = 1 << 20
	maxBlobBytes = 16 << 20
	maxNesting   = 128
	baseTurns    = 1 << 14 // and one for each bit of the packet
)

// Decoder runs a plan on the packets of one spacecraft, in order. It keeps the
// last values that conditions and sizes refer to. It is for one goroutine.
type Decoder struct {
	plan  *Plan
	cells []condition.Cell
	sampleState
	algorithmState

	// The packet in hand. Places are in bits.
	from       Origin
	out        *record.Values
	data       []byte
	size       int
	start, end int // of the container
	position   int // the end of the previous entry
	reach      int // the furthest end of any entry
	indexes    []uint32

	result         Result
	identified     bool
	deepest        int
	nesting, turns int

	matches []*heir
	scratch []byte
}

// A step decodes a part of a container. It returns false, by way of
// Decoder.stop, if what follows it in the container cannot be placed.
type step interface{ decode(d *Decoder) bool }

// NewDecoder returns a decoder that has seen no packet.
func (p *Plan) NewDecoder() *Decoder {
	d := &Decoder{plan: p, cells: p.initialCells()}
	d.resetSamples()
	d.resetAlgorithms()
	return d
}

// Origin says where a packet came from.
type Origin struct {
	// Stream names the XTCE stream that the bytes are a frame of. It is empty for a packet.
	Stream string
	// Framed says that the packet came in a transfer frame, with this SCID and VC.
	Framed   bool
	SCID, VC int
}

// Decode replaces the content of out with the values of a packet. The values
// do not refer to the packet's bytes. It stops allocating once out has grown to fit.
func (d *Decoder) Decode(packet []byte, received tai.Time, out *record.Values) Outcome {
	return d.DecodeFrom(Origin{}, packet, received, out)
}

// DecodeFrom is Decode for a packet whose origin is known.
func (d *Decoder) DecodeFrom(origin Origin, packet []byte, received tai.Time, out *record.Values) Outcome {
	d.from = origin
	out.Reset()
	out.Time = received
	if field := d.plan.timeField; field != nil {
		if at, ok := field.Read(packet); ok {
			out.Time, out.TimeFromPacket = at, true
		}
	}
	root := d.plan.root
	if origin.Stream != "" {
		root = d.plan.streamRoots[origin.Stream]
	}
	if root == nil {
		return Outcome{Result: Unidentified}
	}
	d.out, d.data, d.size = out, packet, 8*len(packet)
	d.start, d.end, d.position, d.reach = 0, d.size, 0, 0
	d.result, d.identified, d.deepest, d.turns = Complete, false, 0, baseTurns+d.size

	d.plan.packetCells.Begin(d.cells)
	d.beginPacket()
	root.decode(d, true)
	d.finishSamples()
	d.runAlgorithms()

	switch {
	case d.result != Complete:
	case !d.identified:
		d.result = Unidentified
	case d.size-d.reach >= 8:
		d.result = Long
	}
	return Outcome{Result: d.result, Container: out.Container}
}

func (d *Decoder) run(steps []step) bool {
	for _, s := range steps {
		if !s.decode(d) {
			return false
		}
	}
	return true
}

// stop records the first reason for giving up, and returns false.
func (d *Decoder) stop(reason Result) bool {
	if d.result == Complete {
		d.result = reason
	}
	return false
}

// turn charges one pass of a loop, or one call, to the packet's limits.
func (d *Decoder) turn() bool {
	d.turns--
	if d.turns < 0 || len(d.out.IDs) > maxSamples || len(d.out.Blobs) > maxBlobBytes {
		return d.stop(TooLarge)
	}
	return true
}

// take consumes size bits, and returns where they start.
func (d *Decoder) take(size int) (bit int, ok bool) {
	bit = d.position
	if bit < 0 || bit+size > d.size {
		return 0, d.stop(Short)
	}
	d.position += size
	d.reach = max(d.reach, d.position)
	return bit, true
}

// extend makes room for n more samples, and returns the place of the first.
func (d *Decoder) extend(n int) int {
	out := d.out
	first := len(out.IDs)
	total := first + n
	if total > min(cap(out.IDs), cap(out.Raw), cap(out.Eng), cap(out.Status)) {
		out.IDs, out.Raw = slices.Grow(out.IDs, n), slices.Grow(out.Raw, n)
		out.Eng, out.Status = slices.Grow(out.Eng, n), slices.Grow(out.Status, n)
	}
	out.IDs = out.IDs[:total]
	out.Raw = out.Raw[:total]
	out.Eng = out.Eng[:total]
	out.Status = out.Status[:total]
	return first
}

// index gives n samples the indexes of the array element in hand.
func (d *Decoder) index(n int) {
	if len(d.indexes) == 0 {
		return
	}
	for range n {
		d.out.Indexes = append(d.out.Indexes, d.indexes...)
	}
}
