package archive

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// errBadRecord is wrapped by the errors that are the record's own fault.
var errBadRecord = errors.New("cannot be archived")

func badRecord(cause error) error { return fmt.Errorf("%w: %w", errBadRecord, cause) }

// outcome is what became of one record.
type outcome struct {
	fresh   bool
	skipped uint64
	items   int // packets, samples or logged records
}

func (p *partition) addAll(ctx context.Context, batch store.Batch, records []bus.Record) error {
	var items, repeats int64
	start, reported := time.Now(), false
	for i := range records {
		r := &records[i]
		p.sequence++
		result, err := p.add(ctx, batch, r)
		switch {
		case errors.Is(err, errBadRecord):
			if r.Header.ID.Stream != 0 {
				// It still counts as dealt with, so that nobody waits for it.
				_, result.skipped = batch.Skip(r.Header.ID)
			}
			err, reported = p.producer.Reject(ctx, p.topic, r, err.Error()), true
		case result.fresh:
			items += int64(result.items)
			p.Tracer.Step(r.Header.Trace, "archive "+string(p.kind), start)
		default:
			repeats++
		}
		if err == nil && result.skipped > 0 {
			err, reported = p.reportSkipped(ctx, r, result.skipped), true
		}
		if err != nil {
			return err
		}
	}
	switch p.repeats.Add(ctx, repeats); p.kind {
	case store.Packets:
		p.packets.Add(ctx, items)
	case store.Values:
		p.values.Add(ctx, items)
	case store.Frames:
		p.frames.Add(ctx, items)
	default:
		p.logged.Add(ctx, items)
	}
	if reported {
		// A commit may follow at any moment, and then the record is never read again.
		return p.producer.Flush(ctx)
	}
	return nil
}

func (p *partition) add(ctx context.Context, batch store.Batch, r *bus.Record) (result outcome, err error) {
	if p.kind == store.Events {
		return p.addEvent(batch, r)
	}
	if err := r.Check(); err != nil {
		return result, badRecord(err)
	}
	spacecraft, source := bus.SplitKey(r.Key)
	if spacecraft == "" || !utf8.ValidString(spacecraft) || !utf8.ValidString(r.Header.Link) || !utf8.ValidString(r.Header.Database) {
		return result, badRecord(errors.New("its key must name a spacecraft, and its key and headers must be UTF-8"))
	}
	if p.read != nil {
		return p.addLogged(batch, spacecraft, r)
	}
	if p.kind == store.Frames {
		return addFrame(batch, spacecraft, source, r)
	}
	if p.kind == store.Packets && control.Is(r) {
		return p.addControl(batch, spacecraft, r), nil
	}
	if p.kind == store.Packets {
		// A stream's frame has no APID, and is kept under that of idle packets, which are never stored.
		route := store.Route{APID: packet.IdleAPID, Sequence: p.sequence}
		switch isFrame := strings.Trim(source, "0123456789") != ""; {
		case isFrame && len(r.Value) > 0:
			route.Source = strings.ToValidUTF8(source, "?")
		case len(r.Value) > packet.HeaderLength:
			route.APID = uint32(packet.APID(r.Value))
		default:
			return result, badRecord(fmt.Errorf("%d bytes are too few for a space packet", len(r.Value)))
		}
		result.items = 1
		result.fresh, result.skipped = batch.AddPacket(spacecraft, &r.Header, route, r.Value)
		return result, nil
	}
	if err := p.decode(ctx, r); err != nil {
		return result, err
	}
	result.items = len(p.decoded.IDs)
	result.fresh, result.skipped = batch.AddValues(spacecraft, &r.Header, p.dict, &p.decoded)
	return result, nil
}

// addControl keeps the controls that can change a value, so that decoding can be done again.
func (p *partition) addControl(batch store.Batch, spacecraft string, r *bus.Record) (result outcome) {
	if c, err := control.Read(r); err != nil || c.GetSetParameter() == nil && !c.GetMarker().GetRestateSettings() {
		result.fresh, result.skipped = batch.Skip(r.Header.ID)
	} else {
		result.fresh, result.skipped = batch.AddPacket(spacecraft, &r.Header, store.Route{APID: packet.IdleAPID, Sequence: p.sequence}, nil)
	}
	return result
}

func (p *partition) decode(ctx context.Context, r *bus.Record) error {
	if p.dict == nil || r.Header.Database != p.version {
		dict, err := p.Registry.Dictionary(ctx, r.Header.Database)
		if errors.Is(err, registry.ErrUnusable) {
			return badRecord(err)
		} else if err != nil {
			return err
		}
		p.version, p.dict = r.Header.Database, dict
	}
	if err := p.codec.Read(r.Value, p.dict, &p.decoded); err != nil {
		return badRecord(err)
	}
	return nil
}

func (p *partition) reportSkipped(ctx context.Context, r *bus.Record, count uint64) error {
	p.skipped.Add(ctx, int64(count))
	spacecraft, _ := bus.SplitKey(r.Key)
	topic, id := p.Bus.Name(p.topic), r.Header.ID.String()
	return p.producer.Event(ctx, &pb.Event{
		Spacecraft: fmt.Sprintf("%.255s", spacecraft), Source: group, Kind: "archive.skipped", Severity: pb.Severity_SEVERITY_WARNING,
		Message: fmt.Sprintf("the %d records before %s on %s have not reached the archive", count, id, topic),
		Details: map[string]string{"topic": topic, "id": id, "count": strconv.FormatUint(count, 10)},
	})
}
