package files

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/service"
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
	for topic, kind := range map[bus.Topic]filelink.Kind{bus.Packets: filelink.RealTime, bus.PlaybackPackets: filelink.Playback} {
		consumers.Go(func() error {
			return s.env.Bus.Consume(ctx, bus.Consumer{Group: group, Topic: topic, Open: func(context.Context, int, []byte) (bus.Handler, error) {
				return &gatherer{s, out, kind, map[*config.Spacecraft]tai.Time{}}, nil
			}})
		})
	}
	consumers.Go(func() error {
		return s.env.Bus.Consume(ctx, bus.Consumer{Group: group, Topic: filelink.PDUs, Open: func(ctx context.Context, partition int, _ []byte) (bus.Handler, error) {
			return s.openReceiver(ctx, partition, out)
		}})
	})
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
