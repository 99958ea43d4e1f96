package bus

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	eventFormat   = 1
	maxReasonSize = 4096
)

// Event sends an event, after filling in its format and, if it has none, its time.
func (p *Producer) Event(ctx context.Context, event *pb.Event) error {
	event.Format = eventFormat
	if event.Time == 0 {
		event.Time = int64(tai.Now())
	}
	value, err := event.MarshalVT()
	if err != nil {
		return err
	}
	return p.Send(ctx, Events, event.Spacecraft, &Record{Key: []byte(event.Spacecraft), Value: value})
}

// Reject sends a record that was read from topic to Rejects, with all its headers.
// It is never too large: what no topic of ours could have held is cut, and the reason says so.
func (p *Producer) Reject(ctx context.Context, topic Topic, r *Record, reason string) error {
	spacecraft, _ := SplitKey(r.Key[:min(len(r.Key), maxNameLength)])
	out, foreign := Record{Key: []byte(spacecraft), Value: r.Value, Header: r.Header}, r.Foreign
	if foreign != nil {
		out.Header = Header{}
	}
	reason = reason[:min(len(reason), maxReasonSize)]
	if size := len(r.Value) + len(foreign) + len(out.Header.Link) + len(out.Header.Database) + len(out.Header.Control); size > MaxRecordBytes+headerRoom {
		out.Value, out.Header, foreign = r.Value[:min(len(r.Value), MaxRecordBytes)], Header{ID: r.Header.ID}, nil
		reason += fmt.Sprintf(" (cut from %d bytes)", size)
	}
	out.Header.Reason = reason
	out.Header.Origin = fmt.Sprintf("%s %d %.1024s", p.bus.Name(topic), r.Offset, r.Key)
	p.bus.metrics.rejected.Add(ctx, 1, onTopic(topic))
	return p.send(ctx, Rejects, spacecraft, &out, foreign)
}

// joinHeaders joins two lists of encoded headers, each of which starts with its count.
func joinHeaders(first, second []byte) []byte {
	a, b := cursor{data: first}, cursor{data: second}
	joined := binary.AppendVarint(nil, a.varint()+b.varint())
	return append(append(joined, a.rest()...), b.rest()...)
}
