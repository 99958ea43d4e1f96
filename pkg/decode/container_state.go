package decode

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// containerState is the part of a Decoder for containers that span or follow packets.
type containerState struct {
	scheduleState
	assemblies []assembly

	probe    *Decoder // made when it is first needed
	probeOut record.Values
	probing  bool // this decoder is the probe of another
}

// savedContainers is containerState in a checkpoint. docs/containers.md describes it.
type savedContainers struct {
	Due        map[string]string        `json:"due,omitempty"`
	Assemblies map[string]savedAssembly `json:"assemblies,omitempty"`
	Receivers  map[string][]byte        `json:"receivers,omitempty"`
}

type savedAssembly struct {
	Whole  int     `json:"whole"`
	Size   int     `json:"size"`
	Bits   []byte  `json:"bits"`
	Pieces []piece `json:"pieces,omitempty"`
}

func (d *Decoder) resetContainers() {
	d.due, d.assemblies = make([]*mdb.SequenceContainer, len(d.plan.sources)), make([]assembly, len(d.plan.wholes))
	for i, w := range d.plan.wholes {
		if w.feed != nil && w.fault == nil {
			d.assemblies[i].receiver = w.feed.newReceiver(d)
		}
	}
}

// beginFollowing and endFollowing bracket a packet, in a plan with schedules or packet cells.
func (d *Decoder) beginFollowing() {
	d.awaited = d.due[d.source.index]
	d.announced, d.arrived, d.rateDepth, d.partExpiry = nil, false, 0, 0
	d.plan.packetCells.Begin(d.cells)
}

func (d *Decoder) endFollowing(result Result) Result {
	d.due[d.source.index], d.out.Expires = d.announced, max(d.out.Expires, d.partExpiry)
	if result == Complete && d.awaited != nil && !d.arrived {
		return OutOfSequence
	}
	return result
}

// key names a source in a checkpoint.
func (s *source) key() string {
	if s.stream == nil {
		return "packets"
	}
	return s.stream.QualifiedName
}

func (d *Decoder) saveContainers() savedContainers {
	saved := savedContainers{Due: map[string]string{}, Assemblies: map[string]savedAssembly{}, Receivers: map[string][]byte{}}
	for i, due := range d.due {
		if due != nil {
			saved.Due[d.plan.sources[i].key()] = due.QualifiedName
		}
	}
	for i, w := range d.plan.wholes {
		a := &d.assemblies[i]
		if a.receiver != nil {
			saved.Receivers[w.name], _ = a.receiver.MarshalBinary() // plain data, which always encodes
		}
		if a.bits.size > 0 {
			saved.Assemblies[w.name] = savedAssembly{w.size, a.bits.size, a.bits.data, a.pieces}
		}
	}
	if len(saved.Due)+len(saved.Assemblies)+len(saved.Receivers) == 0 {
		return savedContainers{}
	}
	return saved
}

func (d *Decoder) restoreContainers(saved savedContainers) {
	d.resetContainers()
	for i, s := range d.plan.sources {
		d.due[i] = d.plan.announced[saved.Due[s.key()]]
	}
	for i, w := range d.plan.wholes {
		if a, ok := saved.Assemblies[w.name]; ok && a.fits(w) {
			d.assemblies[i].bits, d.assemblies[i].pieces = bitString{a.Bits, a.Size}, a.Pieces
		}
		if r := d.assemblies[i].receiver; r != nil && r.UnmarshalBinary(saved.Receivers[w.name]) != nil {
			d.assemblies[i].receiver = w.feed.newReceiver(d) // it searches anew
		}
	}
}

// fits reports whether saved segments are sound, and of the whole as it is defined in this version.
func (a *savedAssembly) fits(w *whole) bool {
	outside := func(p piece) bool { return p.Start < 0 || p.Size < 0 || p.Size > a.Size-p.Start }
	return a.Whole == w.size && (len(a.Pieces) > 0) == (w.orders > 0) &&
		a.Size > 0 && len(a.Bits) == (a.Size+7)/8 && !slices.ContainsFunc(a.Pieces, outside)
}
