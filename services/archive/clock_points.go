package archive

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/record"
)

// queryClockPoints lists each real-time packet's clock reading and receive time, by the active version.
func (a *archive) queryClockPoints(ctx context.Context, request packetRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	version, ok := a.Registry.Active(request.spacecraft)
	if !ok {
		return api.Stream{}, api.Errorf(http.StatusServiceUnavailable, "%s has no active database", request.spacecraft)
	}
	db, err := a.Registry.Database(ctx, version)
	if err == nil && db.Options.Clock != nil {
		db, err = db.WithClock(nil) // the readings that it cannot date count too
	}
	return api.Stream{ContentType: "text/csv", Write: func(w io.Writer) error {
		out, decoder := bufio.NewWriter(w), db.Plan.NewDecoder()
		var values record.Values
		fmt.Fprintln(out, "reading,received")
		err := view.RealTime().Packets(ctx, request.apids, request.from, request.to, func(p *store.Packet) (err error) {
			decoder.Decode(p.Data, p.Received, &values)
			if shown, ok := db.Plan.ClockReading(p.Data, &values); ok && shown >= 0 {
				_, err = fmt.Fprintf(out, "%d.%09d,%v\n", shown/time.Second, shown%time.Second, p.Received)
			}
			return err
		})
		if err != nil {
			return err
		}
		return out.Flush()
	}}, err
}
