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
	// UnknownName: the value that should name an indirect entry's parameter names none.
	UnknownName
	// OutOfSequence: the packet is sound, but not the NextContainer of the one before.
	OutOfSequence
	// Corrupt: a CRC, checksum or parity over a container, or held in a parameter of its own, does not hold.
	Corrupt
)

// String returns the name of a result in lower case, as in "bad-size".
func (r Result) String() string {
	if r > Corrupt {
		return "unknown"
	}
	return [...]string{"complete", "long", "unidentified", "short", "bad-size", "disabled", "too-large", "unknown-name", "out-of-sequence", "corrupt"}[r]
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
	from   Origin
	out    *record.Values
	source *source
	length int
	window
	trace   *tracer // nil unless the packet is being explained
	indexes []uint32

	result         Result
	identified     bool
	deepest        int
	nesting, turns int

	matches []*heir
	scratch []byte
	containerState
}

// A window is the bits being decoded: a packet, or what was joined from segments.
type window struct {
	data       []byte
	size       int
	start, end int // of the container
	position   int // the end of the previous entry
	reach      int // the furthest end of any entry
}

// A step decodes a part of a container. It returns false, by way of
// Decoder.stop, if what follows it in the container cannot be placed.
type step interface{ decode(d *Decoder) bool }

// NewDecoder returns a decoder that has seen no packet.
func (p *Plan) NewDecoder() *Decoder {
	d := &Decoder{plan: p, cells: p.initialCells()}
	d.resetContainers()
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
	// RealTime says that the packet was not recorded, so a time long before it was received is suspect.
	RealTime bool
}

// Decode replaces the content of out with the values of a packet. The values
// do not refer to the packet's bytes. It stops allocating once out has grown to fit.
func (d *Decoder) Decode(packet []byte, received tai.Time, out *record.Values) Outcome {
	return d.DecodeFrom(Origin{}, packet, received, out)
}

// DecodeFrom is Decode for a packet whose origin is known.
func (d *Decoder) DecodeFrom(origin Origin, packet []byte, received tai.Time, out *record.Values) Outcome {
	outcome := d.decodePacket(origin, packet, received, out)
	if d.plan.dater != nil && out.TimeFromPacket {
		d.correlate(packet, received, out)
	}
	return outcome
}

func (d *Decoder) decodePacket(origin Origin, packet []byte, received tai.Time, out *record.Values) Outcome {
	d.from, d.incidents = origin, d.incidents[:0]
	out.Reset()
	out.Time = received
	if field := d.plan.timeField; field != nil {
		if at, ok := field.Read(packet); ok {
			out.Time, out.TimeFromPacket = at, true
		}
	}
	from := d.plan.sources[0]
	if origin.Stream != "" {
		if from = d.plan.streams[origin.Stream]; from == nil {
			return Outcome{Result: Unidentified, Container: origin.Stream}
		}
	}
	d.begin(from, packet, 8*len(packet), out)
	if d.plan.followsPackets {
		d.beginFollowing()
	}
	d.beginPacket()
	d.scopeFirst = len(out.IDs)
	root := from.root
	if len(from.choices) > 0 {
		root = from.choose(d)
	}
	if root != nil {
		root.decode(d, true)
	}
	d.finishSamples(received)
	d.runAlgorithms()
	d.closeSamples(received)

	result := d.verdict()
	if d.plan.followsPackets {
		result = d.endFollowing(result)
	}
	if root == nil {
		return Outcome{Result: result, Container: from.name}
	}
	return Outcome{Result: result, Container: out.Container}
}

// begin takes size bits in hand.
func (d *Decoder) begin(from *source, data []byte, size int, out *record.Values) {
	d.source, d.out, d.length = from, out, size
	d.data, d.size, d.start, d.end, d.position, d.reach = data, size, 0, size, 0, 0
	d.result, d.identified, d.deepest, d.turns = Complete, false, 0, baseTurns+size
	if d.plan.settlesSamples() {
		d.beginSamples()
	}
}

// verdict is the result once the last entry has been decoded.
func (d *Decoder) verdict() Result {
	switch {
	case d.result != Complete:
		return d.result
	case !d.identified:
		return Unidentified
	case d.length-d.reach >= 8:
		return Long
	}
	return Complete
}

func (d *Decoder) run(steps []step) bool {
	if d.trace != nil {
		return d.trace.run(d, steps)
	}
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
