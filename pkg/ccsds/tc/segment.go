package tc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// Split returns the frames that carry whole.Data, with its other fields. There
// are several only if the format has a segment header and the data needs them.
func (f Format) Split(whole Frame) []Frame {
	room := f.Capacity()
	if !f.SegmentHeader || room < 1 || len(whole.Data) <= room {
		return []Frame{whole}
	}
	var frames []Frame
	for data := range slices.Chunk(whole.Data, room) {
		frame := whole
		frame.Part, frame.Data = Middle, data
		frames = append(frames, frame)
	}
	frames[0].Part, frames[len(frames)-1].Part = First, Last
	return frames
}

// Joiner puts segments together again, for each virtual channel and MAP. Segments
// have no numbers, so check the result's length. The zero value is ready.
type Joiner struct {
	open map[[2]int][]byte
}

// Add returns the data that a frame completes, or nil. An error says that
// segments were dropped, and may come together with data.
func (j *Joiner) Add(frame Frame) (data []byte, err error) {
	key := [2]int{frame.VC, frame.MAP}
	data, begun := j.open[key]
	delete(j.open, key)
	switch {
	case frame.Part == Whole || frame.Part == First:
		if begun {
			err = fmt.Errorf("%d bytes of a packet never got their last segment", len(data))
		}
		data = nil
	case !begun:
		return nil, errors.New("a segment came without its first one")
	case len(data)+len(frame.Data) > packet.MaxLength:
		return nil, fmt.Errorf("the segments add up to more than %d bytes", packet.MaxLength)
	}
	data = append(data, frame.Data...)
	if frame.Part == Whole || frame.Part == Last {
		return data, err
	}
	if j.open == nil {
		j.open = map[[2]int][]byte{}
	}
	j.open[key] = data
	return nil, err
}
