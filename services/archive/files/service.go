package files

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const group = "files"

// Service is the part of the archive that receives files.
type Service struct {
	env   service.Env
	store objects.Store
	// senders has the spacecraft that send files.
	senders    map[string]*config.Spacecraft
	hasMission bool
}

// New returns the service. Without a mission it receives nothing, and hands out what is stored.
func New(store objects.Store, mission *config.Mission, env service.Env) *Service {
	s := &Service{env: env, store: store, hasMission: mission != nil, senders: map[string]*config.Spacecraft{}}
	if mission != nil {
		for i := range mission.Spacecraft {
			if craft := &mission.Spacecraft[i]; craft.FileDownlink != nil {
				s.senders[craft.Name] = craft
			}
		}
	}
	return s
}

// Run receives until ctx ends. PDUs are first gathered on one topic, so that
// one replica sees all of a spacecraft's, whichever way they came.
func (s *Service) Run(ctx context.Context) error {
	if len(s.senders) == 0 && (!s.hasMission || !s.ranBefore(ctx)) {
		return nil
	}
	out := s.env.Bus.NewProducer()
	defer out.Close()
	consumers, ctx := errgroup.WithContext(ctx)
	consume := func(topic bus.Topic, open func() bus.Handler) {
		consumers.Go(func() error {
			return s.env.Bus.Consume(ctx, bus.Consumer{Group: group, Topic: topic, Open: func(context.Context, int, []byte) (bus.Handler, error) {
				return open(), nil
			}})
		})
	}
	consume(bus.Packets, func() bus.Handler { return &gatherer{s, out, filelink.RealTime, map[*config.Spacecraft]tai.Time{}} })
	consume(bus.PlaybackPackets, func() bus.Handler { return &gatherer{s, out, filelink.Playback, nil} })
	consume(filelink.PDUs, func() bus.Handler { return &receiver{s, out, map[string]*inbox{}} })
	return consumers.Wait()
}

// ranBefore says whether the group has offsets. They must move on even when no spacecraft
// sends files any more, since the embedded broker keeps what a group has not read.
func (s *Service) ranBefore(ctx context.Context) bool {
	for {
		if lags, err := s.env.Bus.Lag(ctx); err == nil {
			return slices.ContainsFunc(lags, func(l bus.Lag) bool { return l.Group == group })
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Second):
		}
	}
}

// gatherer copies the PDUs of one partition of packets.
type gatherer struct {
	*Service
	out  *bus.Producer
	kind filelink.Kind
	// told is the time of each spacecraft's last sign of contact.
	told map[*config.Spacecraft]tai.Time
}

func (g *gatherer) Handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		r := &records[i]
		name, source := bus.SplitKey(r.Key)
		craft := g.senders[name]
		if craft == nil || r.Check() != nil || control.Is(r) {
			continue
		}
		kind := g.kind
		pdu, carries := craft.FileDownlink.PDU(r.Value)
		// A stream's frames are keyed by its name, and have no APID.
		if isFrame := source != "" && (source[0] < '0' || source[0] > '9'); !carries || isFrame {
			if kind != filelink.RealTime || r.Header.Received.Sub(g.told[craft]).Abs() < min(craft.FileDownlink.Timer/4, time.Second) {
				continue
			}
			kind, pdu, g.told[craft] = filelink.Contact, nil, r.Header.Received
		}
		if err := g.out.Send(ctx, filelink.PDUs, craft.Name, filelink.Record(craft.Name, kind, pdu, &r.Header)); err != nil {
			return err
		}
	}
	return nil
}

func (g *gatherer) Checkpoint(ctx context.Context) ([]byte, error) { return nil, g.out.Flush(ctx) }
func (g *gatherer) Close()                                         {}

// receiver runs the inboxes of one partition of PDUs.
type receiver struct {
	*Service
	out     *bus.Producer
	inboxes map[string]*inbox
}

func (h *receiver) Handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		if craft := h.senders[string(records[i].Key)]; craft != nil {
			if err := h.take(ctx, craft, &records[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (h *receiver) take(ctx context.Context, craft *config.Spacecraft, r *bus.Record) (err error) {
	b := h.inboxes[craft.Name]
	if b == nil {
		maxPDU := 0
		if craft.FileTransfer != nil {
			maxPDU = craft.FileTransfer.MaxPDU
		}
		if b, err = openInbox(ctx, newShelf(h.store, craft.Name), craft.FileDownlink, maxPDU); err != nil {
			return err
		}
		h.inboxes[craft.Name] = b
	}
	kind, data := filelink.Read(r)
	if kind != filelink.Contact {
		pdu, err := cfdp.Parse(data)
		if err != nil {
			return h.out.Reject(ctx, filelink.PDUs, r, fmt.Sprintf("no CFDP PDU follows %d bytes of header: %v", craft.FileDownlink.HeaderBytes, err))
		}
		if !pdu.TowardSender {
			if err := b.receive(ctx, arrival{pdu, r.Header.Received, r.Offset, kind == filelink.RealTime}); err != nil {
				return err
			}
		}
	}
	if kind != filelink.Playback {
		if err := b.tick(ctx, r.Header.Received); err != nil {
			return err
		}
	}
	if len(b.replies) == 0 && len(b.transfers) < 2*b.window() {
		return nil
	}
	// The spacecraft is told nothing that a kill could make untrue.
	if err := h.save(ctx, craft.Name, b); err != nil {
		return err
	}
	for _, reply := range b.replies {
		if data, err := reply.Append(nil); err == nil && craft.FileTransfer != nil {
			if err := h.out.Send(ctx, filelink.Replies, craft.Name, filelink.Record(craft.Name, filelink.Reply, data, &r.Header)); err != nil {
				return err
			}
		}
	}
	b.replies = nil
	return nil
}

func (h *receiver) save(ctx context.Context, spacecraft string, b *inbox) error {
	if err := b.save(ctx); err != nil {
		return err
	}
	for _, event := range b.events {
		event.Spacecraft, event.Source = spacecraft, "archive"
		if err := h.out.Event(ctx, event); err != nil {
			return err
		}
	}
	b.events = nil
	return nil
}

func (h *receiver) Checkpoint(ctx context.Context) ([]byte, error) {
	for spacecraft, b := range h.inboxes {
		if err := h.save(ctx, spacecraft, b); err != nil {
			return nil, err
		}
		b.release()
	}
	return nil, h.out.Flush(ctx)
}

func (h *receiver) Close() {}
