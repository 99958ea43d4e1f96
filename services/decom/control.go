package decom

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
)

// obey acts on a control, if it is one of decom's, and leaves the values that it gives in l.decoded.
func (l *lane) obey(r *bus.Record) error {
	c, err := control.Read(r)
	if err != nil {
		return fmt.Errorf("%w: %w", stage.ErrBadRecord, err)
	}
	l.decoded.Reset()
	l.decoded.Time = tai.Time(c.GetTime())
	if set := c.GetSetParameter(); set != nil {
		setting := decode.Setting{Parameter: set.GetParameter(), Value: set.GetValue()}
		if err := l.decoder.Set(setting, l.decoded.Time, &l.decoded); err != nil {
			l.tally.note(decode.Incident{Kind: "parameter.refused", Message: "a parameter was not set: " + err.Error()}, r)
		}
		l.tally.noteAll(l.decoder.Incidents(), r)
	}
	if c.GetMarker().GetRestateSettings() {
		l.decoder.Settings(l.decoded.Time, &l.decoded)
	}
	if l.Topic == bus.PlaybackPackets {
		// The real-time record has the samples, and the archive needs them once.
		l.decoded.Reset()
		l.decoded.Time = tai.Time(c.GetTime())
	}
	l.decoded.PacketHash = xxhash.Sum64String(r.Header.Control)
	return nil
}
