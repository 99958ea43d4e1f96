package offline

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// FirstPacket asks Explain for the first packet that is not idle.
const FirstPacket = -1

// Explained is one packet or frame of a file, and how it was decoded.
type Explained struct {
	decode.Explanation
	// Packet counts from 0, as the rows of Decode do.
	Packet int64
	Stream string
	Data   []byte
	Values record.Values
}

var errFound = errors.New("the packet is found")

// Explain decodes a file up to one packet, since that may depend on those before it.
func Explain(db *database.Compiled, in io.Reader, how Framing, wanted int64, settings ...decode.Setting) (*Explained, error) {
	decoder, e := db.Plan.NewDecoder(), &Explained{}
	if err := preset(decoder, settings); err != nil {
		return nil, err
	}
	_, err := Read(db.Model, in, how, func(origin decode.Origin, data []byte) error {
		idle := origin.Stream == "" && packet.APID(data) == packet.IdleAPID
		switch {
		case idle && e.Packet == wanted:
			return fmt.Errorf("packet %d is idle, and is not decoded", wanted)
		case idle:
		case e.Packet == wanted || wanted == FirstPacket:
			e.Stream, e.Data = origin.Stream, slices.Clone(data)
			e.Explanation = decoder.Explain(origin, data, 0, &e.Values)
			return errFound
		default:
			decoder.DecodeFrom(origin, data, 0, &e.Values)
		}
		e.Packet++
		return nil
	})
	switch {
	case errors.Is(err, errFound):
		return e, nil
	case err != nil:
		return nil, err
	case e.Packet == 0 || wanted == FirstPacket:
		return nil, errors.New("it holds no packet to explain")
	}
	return nil, fmt.Errorf("there is no packet %d; they are numbered 0 to %d", wanted, e.Packet-1)
}
