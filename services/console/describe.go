package console

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// described is a record as JSON. It has Hex unless its value could be read.
type described struct {
	Key         string   `json:"key"`
	Partition   int      `json:"partition"`
	Offset      int64    `json:"offset"`
	ID          string   `json:"id,omitempty"`
	Received    tai.Time `json:"received,omitzero"`
	Link        string   `json:"link,omitempty"`
	VC          *int     `json:"vc,omitempty"`
	Database    string   `json:"database,omitempty"`
	TraceParent string   `json:"traceparent,omitempty"`
	Reason      string   `json:"reason,omitempty"`
	Origin      string   `json:"origin,omitempty"`
	Value       any      `json:"value,omitempty"`
	Hex         string   `json:"hex,omitempty"`
	Problem     string   `json:"problem,omitempty"`
}

type describer struct {
	registry *registry.Registry
	topic    bus.Topic
	codec    record.Codec
	values   record.Values
}

func (d *describer) describe(ctx context.Context, partition int, r *bus.Record) described {
	h := &r.Header
	out := described{
		Key: string(r.Key), Partition: partition, Offset: r.Offset, Received: h.Received,
		Link: h.Link, Database: h.Database, Reason: h.Reason, Origin: h.Origin, Problem: r.Malformed,
	}
	if h.ID.Stream != 0 {
		out.ID = h.ID.String()
	}
	if h.Framed {
		out.VC = &h.VC
	}
	if h.Trace != (bus.TraceParent{}) {
		out.TraceParent = h.Trace.String()
	}
	var err error
	if out.Value, err = d.value(ctx, r); err != nil {
		out.Value, out.Problem = nil, err.Error()
	}
	if out.Value == nil {
		out.Hex = hex.EncodeToString(r.Value)
	}
	return out
}

// value is nil for a topic that holds plain bytes.
func (d *describer) value(ctx context.Context, r *bus.Record) (any, error) {
	switch d.topic {
	case bus.Parameters, bus.PlaybackParameters:
		return d.parameters(ctx, r)
	case bus.Replay:
		if len(r.Value) == 0 {
			return nil, nil // the end of a replay
		}
		return d.parameters(ctx, r)
	case bus.Displays:
		var display any
		err := json.Unmarshal(r.Value, &display)
		return display, err
	case bus.Alarms:
		return describeMessage(r.Value, &pb.AlarmChange{})
	case bus.Commands:
		return describeMessage(r.Value, &pb.CommandStep{})
	case bus.Events:
		return describeMessage(r.Value, &pb.Event{})
	case bus.Catalog:
		return describeMessage(r.Value, &pb.CatalogEntry{})
	default:
		return nil, nil
	}
}

func (d *describer) parameters(ctx context.Context, r *bus.Record) (any, error) {
	dict, err := d.registry.Dictionary(ctx, r.Header.Database)
	if err != nil {
		return nil, err
	}
	if err := d.codec.Read(r.Value, dict, &d.values); err != nil {
		return nil, err
	}
	var lines bytes.Buffer
	writer := export.NewWriter(&lines, export.JSONL, export.Bare)
	for _, sample := range d.values.Samples(dict) {
		_ = writer.Write(&export.Row{Sample: sample}) // a Buffer does not fail
	}
	_ = writer.Close()
	samples := []json.RawMessage{}
	for line := range bytes.Lines(lines.Bytes()) {
		samples = append(samples, line)
	}
	return map[string]any{"time": d.values.Time, "container": d.values.Container, "samples": samples}, nil
}

// describeMessage gives a message's Protobuf JSON, with its time in UTC, and
// its levels and severities as the command line names them.
func describeMessage(data []byte, message proto.Message) (any, error) {
	if err := proto.Unmarshal(data, message); err != nil {
		return nil, err
	}
	text, err := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(message)
	if err != nil {
		return nil, err
	}
	var fields map[string]any
	if err := json.Unmarshal(text, &fields); err != nil {
		return nil, err
	}
	if timed, ok := message.(interface{ GetTime() int64 }); ok {
		fields["time"] = tai.Time(timed.GetTime())
	}
	for i, all := 0, message.ProtoReflect().Descriptor().Fields(); i < all.Len(); i++ {
		name := string(all.Get(i).Name())
		if constant, ok := fields[name].(string); ok && all.Get(i).Enum() != nil {
			_, word, _ := strings.Cut(constant, "_")
			fields[name] = strings.ToLower(word)
		}
	}
	return fields, nil
}
