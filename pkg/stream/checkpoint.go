package stream

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
)

// A checkpoint is its version in a byte, a CRC-32 of the format, a CRC-32 of the
// rest, and then as JSON the state of each Receiver in the chain.
const (
	checkpointVersion = 1
	checkpointHead    = 9
)

var errCheckpoint = errors.New("a stream's checkpoint is damaged, or of another version")

func (f *Format) fingerprint() uint32 {
	var text []byte
	for ; f != nil; f = f.next {
		own := *f
		own.next = nil
		text = fmt.Append(text, own)
	}
	return crc32.ChecksumIEEE(text)
}

// MarshalBinary returns the Receiver's state, without its Stats.
func (r *Receiver) MarshalBinary() ([]byte, error) {
	var states []*state
	for link := r; link != nil; link = link.next {
		states = append(states, &link.state)
	}
	body, err := json.Marshal(states)
	data := binary.BigEndian.AppendUint32([]byte{checkpointVersion}, r.spec.fingerprint())
	return append(binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(body)), body...), err
}

// UnmarshalBinary goes on from what MarshalBinary returned. If that came from a
// Receiver of another Format, it starts a new search instead.
func (r *Receiver) UnmarshalBinary(data []byte) error {
	if len(data) < checkpointHead || data[0] != checkpointVersion || binary.BigEndian.Uint32(data[5:]) != crc32.ChecksumIEEE(data[checkpointHead:]) {
		return errCheckpoint
	}
	var states []state
	if binary.BigEndian.Uint32(data[1:]) == r.spec.fingerprint() && json.Unmarshal(data[checkpointHead:], &states) != nil {
		return errCheckpoint
	}
	for link := r; link != nil; link = link.next {
		if link.state = (state{}); len(states) > 0 {
			link.state, states = states[0], states[1:]
		}
	}
	return nil
}
