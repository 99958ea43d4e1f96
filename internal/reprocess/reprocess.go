// Package reprocess decodes archived packets again, as a live run with one
// database version would have, and replaces their values in one step.
package reprocess

import (
	"context"
	"maps"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Task says what to decode again.
type Task struct {
	Spacecraft string
	Database   *registry.Database
	// From and To bound the packets' times, both included. A packet is in the
	// range if its archived values are, or if its new ones will be.
	From, To tai.Time
	// WarmUp, if not nil, leaves out the packets that were received more than
	// this long before or after those of the range.
	WarmUp *time.Duration
	// Report, if not nil, is called now and then, and when all is decoded.
	Report func(api.ReprocessProgress)
}

const reportEvery = 1024 // packets

// run is a task at work.
type run struct {
	Task
	replacement *store.Replacement
	archived    idSet // the packets whose values are now in the range
	progress    api.ReprocessProgress
	header      bus.Header
	values      record.Values
}

// Run does a task. Unless it gets as far as its last step, the archive's answers stay as they were.
func Run(ctx context.Context, archive *store.Store, task Task) (err error) {
	// Until this context ends, the replacement keeps the files that are read here from being deleted.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &run{Task: task, progress: api.ReprocessProgress{Faults: map[string]int64{}}}
	if r.replacement, err = archive.Replace(ctx, task.Spacecraft); err != nil {
		return err
	}
	logs, err := r.survey(ctx, archive)
	if err != nil {
		return err
	}
	for _, log := range logs {
		if err := r.decodeLog(ctx, log); err != nil {
			return err
		}
	}
	r.progress.Total = r.progress.Read
	r.report()
	if err := ctx.Err(); err != nil {
		return err
	}
	// A stop in the middle of the last step would leave its outcome in doubt.
	return r.replacement.Commit(context.WithoutCancel(ctx))
}

// survey finds the packets whose values are in the range, and the logs to read.
func (r *run) survey(ctx context.Context, archive *store.Store) ([]*store.PacketLog, error) {
	first, last := tai.Max, tai.Min
	if !r.whole() {
		view, err := archive.View(ctx, store.Values, r.Spacecraft)
		if err != nil {
			return nil, err
		}
		err = view.Dated(ctx, r.From, r.To, func(id bus.ID, received tai.Time) {
			r.archived.add(id)
			first, last = min(first, received), max(last, received)
		})
		if err != nil {
			return nil, err
		}
	}
	if first > last {
		first, last = r.From, r.To
	}
	if r.WarmUp == nil {
		first, last = tai.Min, tai.Max
	} else {
		margin := tai.Time(*r.WarmUp)
		first, last = max(first, tai.Min+margin)-margin, min(last, tai.Max-margin)+margin
	}
	logs, err := archive.PacketLogs(ctx, r.Spacecraft, first, last)
	for _, log := range logs {
		r.progress.Total += log.Rows
	}
	r.report()
	return logs, err
}

func (r *run) whole() bool { return r.From == tai.Min && r.To == tai.Max }

// decodeLog gives each lane a decoder of its own, as decom does.
func (r *run) decodeLog(ctx context.Context, log *store.PacketLog) error {
	var decoder *decode.Decoder
	var lane uint32
	decoders := map[uint32]*decode.Decoder{}
	return log.Read(ctx, func(p *store.LogRecord) error {
		if decoder == nil || lane != p.Header.ID.Lane {
			if lane = p.Header.ID.Lane; decoders[lane] == nil {
				decoders[lane] = r.Database.Plan.NewDecoder()
			}
			decoder = decoders[lane]
		}
		if r.progress.Read++; r.progress.Read%reportEvery == 0 {
			r.report()
		}
		return r.decode(ctx, decoder, p, log.Playback)
	})
}

// decode adds a record's values to the replacement, unless it only warms the decoder up.
func (r *run) decode(ctx context.Context, decoder *decode.Decoder, p *store.LogRecord, playback bool) error {
	out, h := &r.values, &p.Header
	var result decode.Result
	var incidents []decode.Incident
	if control.Is(&p.Record) {
		c, err := control.Read(&p.Record)
		if err != nil {
			return err
		}
		incidents = control.Apply(c, decoder, playback, out)
	} else {
		origin := decode.Origin{Stream: p.Source, Framed: h.Framed, SCID: h.SCID, VC: h.VC}
		result = decoder.DecodeFrom(origin, p.Value, h.Received, out).Result
		out.PacketHash, incidents = xxhash.Sum64(p.Value), decoder.Incidents()
	}
	// With values, a copy could be taken for the first to arrive, and then neither raw packet would be answered.
	if p.Copy || (out.Time < r.From || out.Time > r.To) && !r.archived.has(h.ID) {
		return nil
	}
	r.header.ID, r.header.Received, r.header.Database = h.ID, h.Received, r.Database.Name
	r.progress.Packets, r.progress.Values = r.progress.Packets+1, r.progress.Values+int64(len(out.IDs))
	if result != decode.Complete {
		r.progress.Faults[result.String()]++
	}
	for _, incident := range incidents {
		r.progress.Faults[incident.Kind]++
	}
	return r.replacement.Add(ctx, &r.header, r.Database.Dictionary, out)
}

func (r *run) report() {
	if r.Report != nil {
		progress := r.progress
		progress.Total, progress.Faults = max(progress.Total, progress.Read), maps.Clone(progress.Faults)
		r.Report(progress)
	}
}
