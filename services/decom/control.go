package decom

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/stage"
)

// obey acts on a control, if it is one of decom's, and leaves the values that it gives in l.decoded.
func (l *lane) obey(r *bus.Record) error {
	c, err := control.Read(r)
	if err != nil {
		return fmt.Errorf("%w: %w", stage.ErrBadRecord, err)
	}
	l.tally.noteAll(control.Apply(c, l.decoder, l.Topic == bus.PlaybackPackets, &l.decoded), r)
	l.decoded.PacketHash = xxhash.Sum64String(r.Header.Control)
	return nil
}
