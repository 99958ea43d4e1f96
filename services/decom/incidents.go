package decom

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

type incidentKey struct{ kind, subject string }

// incidentCount counts the incidents of one kind and subject.
type incidentCount struct {
	fault
	// message is that of the first that is not yet reported.
	message string
}

func (t *tally) noteAll(incidents []decode.Incident, r *bus.Record) {
	for _, incident := range incidents {
		t.note(incident, r)
	}
}

func (t *tally) note(incident decode.Incident, r *bus.Record) {
	key := incidentKey{incident.Kind, incident.Subject}
	count := t.incidents[key]
	if count == nil {
		if t.incidents == nil {
			t.incidents = map[incidentKey]*incidentCount{}
		}
		count = &incidentCount{}
		t.incidents[key] = count
	}
	if count.inBatch+count.unreported == 0 {
		count.message = incident.Message
	}
	count.inBatch++
	count.last = r.Header.ID
}

func (l *lane) reportIncidents(ctx context.Context, where []attribute.KeyValue) error {
	for key, count := range l.tally.incidents {
		if count.inBatch > 0 {
			l.incidents.Add(ctx, count.inBatch, metric.WithAttributes(append(where, attribute.String("kind", key.kind))...))
			count.unreported, count.inBatch = count.unreported+count.inBatch, 0
		}
		if count.unreported == 0 || time.Since(count.reported) < reportInterval {
			continue
		}
		event := &pb.Event{
			Spacecraft: l.Spacecraft, Source: name, Kind: key.kind, Severity: pb.Severity_SEVERITY_WARNING, Message: count.message,
			Details: map[string]string{
				"subject": key.subject, "count": strconv.FormatInt(count.unreported, 10), "last": count.last.String(), "topic": string(l.Topic),
			},
		}
		if count.unreported > 1 {
			event.Message += fmt.Sprintf(" (%d times)", count.unreported)
		}
		if err := l.Out.Event(ctx, event); err != nil {
			return err
		}
		count.unreported, count.reported = 0, time.Now()
	}
	return nil
}
