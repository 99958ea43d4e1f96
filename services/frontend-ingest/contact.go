package ingest

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

const contactFormat = 1

// contactWatch finds a network link's contacts. Its lock comes after those of the sessions.
type contactWatch struct {
	config.Contact

	mu sync.Mutex
	// start is zero between contacts. last is when the latest frame or packet came.
	start, last         tai.Time
	heard               time.Time // the same, by a clock that is never set
	ledger              product.Ledger
	dataFrames, idleRun uint64
	vc                  int
	input               product.Input
	// before is the link's totals ahead of the contact. Between contacts it trails
	// by a silence or two, so that the damaged frames that open a pass count towards it.
	before, next totals
	nextAt       time.Time
	// latest is the open contact as of the last tick, or else the one before.
	latest api.Contact
}

// totals are the counts of all a link's sessions.
type totals struct {
	api.LinkCounters
	syncLosses uint64
	streams    []api.ContactStream
}

func newContactWatch(settings config.Contact) *contactWatch {
	return &contactWatch{Contact: settings.WithDefaults(), vc: -1, input: product.InputLow}
}

// frame takes each good frame. Idle frames keep a contact going, but start none.
func (w *contactWatch) frame(kind frame.Type, f *frame.Frame, received tai.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.vc = f.VC
	idle := kind.IsIdleVC(f.VC) || f.Content == frame.IdleData
	if idle && w.start == 0 {
		return
	}
	w.hear(received)
	if !kind.IsIdleVC(f.VC) {
		w.ledger.Add(f.ID)
	}
	if w.idleRun++; !idle {
		w.dataFrames, w.idleRun = w.dataFrames+1, 0
	}
}

// read takes each read of the link, and whether it gave any packet.
func (w *contactWatch) read(data []byte, packets bool, received tai.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if packets {
		w.hear(received)
	}
	switch {
	case len(data) == 0:
	case data[0] == 0xFF && bytes.Count(data, data[:1]) == len(data):
		w.input = product.InputHigh
	case data[0] == 0 && bytes.Count(data, data[:1]) == len(data):
		w.input = product.InputLow
	default:
		w.input = product.InputChanging
	}
}

func (w *contactWatch) hear(received tai.Time) {
	if w.start == 0 {
		w.start, w.last, w.heard = received, received, time.Now()
	}
	if received != w.last {
		w.start, w.last, w.heard = min(w.start, received), max(w.last, received), time.Now()
	}
}

// review returns the contact that is open or has just ended, or nil, and whether it is a new one.
func (w *contactWatch) review(s *source, now totals, stopping bool) (c *api.Contact, started bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.start == 0 {
		if time.Since(w.nextAt) > w.Silence {
			w.before, w.next, w.nextAt = w.next, now, time.Now()
		}
		return nil, false
	}
	c = &api.Contact{
		Format: contactFormat, ID: w.latest.ID, Spacecraft: s.craft.Name, Link: s.Name, Start: w.start, End: w.last,
		LinkCounters: countersSince(w.before.LinkCounters, now.LinkCounters),
		DataFrames:   w.dataFrames, SyncLosses: now.syncLosses - w.before.syncLosses, Streams: now.streams,
	}
	if started = c.ID == "" || w.latest.EndedBy != ""; started {
		c.ID = strings.Replace(w.start.UTC().Format("20060102T150405.000Z"), ".", "", 1) + "-" + s.Name
	}
	// The link's own counts take in what was sent between two contacts.
	delete(c.Losses, "missing_frames")
	delete(c.Losses, "frame_gaps")
	for _, channel := range w.ledger.Channels() {
		c.Channels = append(c.Channels, api.ChannelFigure(channel))
		c.Losses.Add("missing_frames", channel.Missing)
	}
	switch {
	case time.Since(w.heard) >= w.Silence:
		c.EndedBy = "silence"
	case w.idleRun >= uint64(w.IdleFrames):
		c.EndedBy = "idle"
	case stopping:
		c.EndedBy = "stop"
	}
	if w.latest = *c; c.EndedBy != "" {
		w.start, w.ledger, w.dataFrames, w.idleRun = 0, product.Ledger{}, 0, 0
		w.before, w.next, w.nextAt = now, now, time.Now()
	}
	return c, started
}

func countersSince(before, now api.LinkCounters) api.LinkCounters {
	c := api.LinkCounters{
		Bytes: now.Bytes - before.Bytes, Frames: now.Frames - before.Frames, CorrectedSymbols: now.CorrectedSymbols - before.CorrectedSymbols,
		Packets: now.Packets - before.Packets, IdlePackets: now.IdlePackets - before.IdlePackets, Losses: api.Losses{},
		CorrectedFrames: now.CorrectedFrames - before.CorrectedFrames,
	}
	for name := range now.Losses {
		c.Losses.Add(name, now.Losses[name]-min(now.Losses[name], before.Losses[name]))
	}
	return c
}

// reviewContact holds all the sessions still, so that a contact's counters are
// those of exactly the records up to its end. The caller holds s.mu.
func (s *source) reviewContact(stopping bool) (c *api.Contact, started bool) {
	var now totals
	for _, session := range s.sessions {
		session.mu.Lock()
		defer session.mu.Unlock()
		session.pipeline.addTo(&now, session.flushed)
	}
	return s.contacts.review(s, now, stopping)
}

func (p *pipeline) addTo(t *totals, flushed bool) {
	counters := p.counters(flushed)
	addCounters(&t.LinkCounters, counters)
	if t.syncLosses += counters.Losses["sync_losses"]; p.receiver != nil {
		t.syncLosses += p.receiver.LockLosses()
	}
	for to, lanes := range p.ordinals {
		stream := api.ContactStream{Stream: fmt.Sprintf("%016x", p.streams[to]), Frames: route(to)&isFrame != 0}
		for _, n := range lanes {
			stream.Records += n
		}
		if stream.Records > 0 {
			t.streams = append(t.streams, stream)
		}
	}
}

func (s *source) tendContact(stopping bool) {
	c, started := s.reviewContact(stopping)
	if c == nil {
		return
	}
	if started {
		open := *c
		open.End, open.EndedBy, open.Streams = 0, "", nil
		s.events.emit(contactStarted, "contact "+c.ID+" has started", contactDetails(&open))
	}
	s.craft.service.contacts.keep(s.craft, c)
}
