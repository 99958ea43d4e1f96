package product

import (
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

// Channel accounts for the frames of one virtual channel.
type Channel struct {
	VC              int
	Frames, Missing uint64
	// Restarts counts the times that the frame count stood still or went back.
	Restarts uint64
}

// Ledger finds the frames that are missing from one pass. The zero value is empty.
type Ledger struct {
	channels map[int]*Channel
	counts   map[source]uint64
}

type source struct{ scid, vc int }

// wideCount is the least width of a count in which a step of over half the
// range is taken for one back. A count of 8 bits can run that far in a short fade.
const wideCount = 16

// Add takes the next frame, and returns how many of its channel are missing just before it.
func (l *Ledger) Add(id frame.ID) (missing uint64) {
	if l.channels == nil {
		l.channels, l.counts = map[int]*Channel{}, map[source]uint64{}
	}
	channel := l.channels[id.VC]
	if channel == nil {
		channel = &Channel{VC: id.VC}
		l.channels[id.VC] = channel
	}
	channel.Frames++
	last, known := l.counts[source{id.SCID, id.VC}]
	l.counts[source{id.SCID, id.VC}] = id.Count
	if !known || id.CountBits == 0 {
		return 0
	}
	step := id.Step(last)
	if step == 0 || id.CountBits >= wideCount && step > 1<<(id.CountBits-1) {
		channel.Restarts++
		return 0
	}
	channel.Missing += step - 1
	return step - 1
}

// Channels returns the channels that have had a frame, in order.
func (l *Ledger) Channels() (channels []Channel) {
	for _, vc := range slices.Sorted(maps.Keys(l.channels)) {
		channels = append(channels, *l.channels[vc])
	}
	return channels
}
