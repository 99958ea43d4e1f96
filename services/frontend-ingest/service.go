// Package ingest is the frontend-ingest service. It turns what arrives by
// links, folders and uploads into frames and packets on Kafka.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Config holds the service's settings. A zero limit or time takes its default.
type Config struct {
	Mission *config.Mission
	// Dir is this instance's own folder, for the spool and the lists of files taken.
	Dir string
	// SpoolLimit is the most bytes on disk for each spacecraft's live data, and
	// again for its playback data.
	SpoolLimit int64
	// UploadLimit is the most bytes in one upload.
	UploadLimit int64
	// Settle is how long a file in a watched folder must stay unchanged.
	Settle time.Duration
}

// The defaults of Config.
const (
	DefaultSpoolLimit  = 8 << 30
	DefaultUploadLimit = 4 << 30
	DefaultSettle      = 2 * time.Second
)

const (
	tick = 250 * time.Millisecond
	// stopGrace is how long a stop waits for Kafka before it leaves the rest in the spool.
	stopGrace = 2 * time.Second
)

type ingest struct {
	config      Config
	env         service.Env
	versions    versions
	newProducer func() producer

	crafts      []*spacecraft
	byName      map[string]*spacecraft
	lock        *flock.Flock
	uploadSlots chan struct{}
	sent        *history
	contacts    *contactBook

	events        chan *pb.Event
	eventsDropped atomic.Int64
	clcws         chan bus.Record

	listening atomic.Bool
	stopping  context.Context
	stop      context.CancelFunc
}

// New returns the service, which holds config.Dir until its Run ends.
func New(config Config, env service.Env) (service.Service, error) {
	if config.Mission == nil || config.Dir == "" {
		return nil, errors.New("ingest needs a mission and a data folder")
	}
	config.SpoolLimit = cmp.Or(config.SpoolLimit, DefaultSpoolLimit)
	config.UploadLimit = cmp.Or(config.UploadLimit, DefaultUploadLimit)
	config.Settle = cmp.Or(config.Settle, DefaultSettle)
	s := &ingest{
		config: config, env: env, versions: env.Registry,
		newProducer: func() producer { return env.Bus.NewProducer() },
		byName:      map[string]*spacecraft{},
		lock:        flock.New(filepath.Join(config.Dir, "lock")),
		uploadSlots: make(chan struct{}, maxUploads),
		events:      make(chan *pb.Event, eventQueue),
		clcws:       make(chan bus.Record, clcwQueue),
	}
	if err := os.MkdirAll(config.Dir, 0o750); err != nil {
		return nil, err
	}
	if held, err := s.lock.TryLock(); !held {
		return nil, cmp.Or(err, fmt.Errorf("another ingest service is using %s", config.Dir))
	}
	s.sent = loadHistory(filepath.Join(config.Dir, "sent.json"))
	for _, settings := range config.Mission.Spacecraft {
		craft := s.newSpacecraft(settings)
		if err := cmp.Or(craft.findStreams(), craft.openOutboxes()); err != nil {
			return nil, errors.Join(err, s.lock.Close())
		}
		s.crafts = append(s.crafts, craft)
		s.byName[craft.Name] = craft
	}
	s.warnOfStrandedSpools()
	s.contacts = s.openContactBook()
	s.stopping, s.stop = context.WithCancel(context.Background())
	return s, nil
}

func (s *ingest) spoolDir() string { return filepath.Join(s.config.Dir, "spool") }

func (s *ingest) warnOfStrandedSpools() {
	entries, _ := os.ReadDir(s.spoolDir())
	for _, entry := range entries {
		dir := filepath.Join(s.spoolDir(), entry.Name())
		if left, _ := fs.Glob(os.DirFS(dir), "*/*"); len(left) > 0 && s.byName[entry.Name()] == nil {
			s.env.Log.Warn("spooled data stays on disk, as its spacecraft is not in the mission file", "folder", dir)
		}
	}
}

func (s *ingest) names(caller api.Caller) string {
	return strings.Join(caller.Visible(slices.Sorted(maps.Keys(s.byName))), ", ")
}

// Ready does not depend on Kafka: data must keep coming while Kafka is away.
func (s *ingest) Ready() error {
	if !s.listening.Load() || s.stopping.Err() != nil {
		return errors.New("the links are not open")
	}
	return nil
}

func (s *ingest) Routes(router *api.Router) {
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/uploads", api.Operator, s.decodeUpload, s.upload)
	api.Handle(router, "GET /api/v1/links", api.Viewer, api.NoRequest, s.listLinks)
}

func (s *ingest) listLinks(ctx context.Context, _ struct{}) (api.LinkList, error) {
	list, caller := s.status(), api.CallerOf(ctx)
	list.Links = slices.DeleteFunc(list.Links, func(l api.LinkStatus) bool { return !caller.Sees(l.Spacecraft) })
	list.Spools = slices.DeleteFunc(list.Spools, func(l api.SpoolStatus) bool { return !caller.Sees(l.Spacecraft) })
	return list, nil
}

func (s *ingest) status() (list api.LinkList) {
	for _, craft := range s.crafts {
		for _, source := range craft.sources {
			list.Links = append(list.Links, source.status())
		}
		for _, outbox := range craft.outboxes {
			list.Spools = append(list.Spools, outbox.status())
		}
	}
	return list
}

// Run stops in the order that data flows: links, then outboxes, then events.
func (s *ingest) Run(ctx context.Context) error {
	defer s.lock.Close()
	defer s.stop()
	defer context.AfterFunc(ctx, s.stop)()
	metrics, err := s.observe()
	if err != nil {
		return err
	}
	defer func() { _ = metrics.Unregister() }()

	sending, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	var links, reports sync.WaitGroup
	var senders errgroup.Group
	linksDone, sendersDone := make(chan struct{}), make(chan struct{})
	reports.Go(func() { s.sendEvents(sending, sendersDone) })
	reports.Go(func() { s.contacts.run(sending, sendersDone) })
	reports.Go(func() { s.sendCLCWs(s.stopping) })
	for _, craft := range s.crafts {
		for _, outbox := range craft.outboxes {
			senders.Go(func() error {
				defer s.stop() // a sender that fails ends the service
				return outbox.run(sending, linksDone)
			})
		}
	}
	errs := []error{s.startLinks(&links)}
	for pause(s.stopping, tick) {
		s.tend(false)
	}

	links.Wait()
	close(linksDone)
	defer time.AfterFunc(stopGrace, giveUp).Stop()
	errs = append(errs, senders.Wait())
	s.tend(true)
	for _, craft := range s.crafts {
		for _, outbox := range craft.outboxes {
			errs = append(errs, outbox.close())
		}
	}
	close(sendersDone)
	reports.Wait()
	return errors.Join(errs...)
}

func (s *ingest) startLinks(links *sync.WaitGroup) error {
	for _, craft := range s.crafts {
		links.Go(func() { craft.followStreams(s.stopping) })
		for _, source := range craft.sources {
			for _, open := range []func() (func(context.Context), error){source.open, source.openStatusServer} {
				run, err := open()
				if err != nil {
					s.stop()
					return fmt.Errorf("link %s of %s: %w", source.Name, craft.Name, err)
				}
				links.Go(func() { run(s.stopping) })
			}
		}
	}
	s.listening.Store(true)
	return nil
}

func (s *ingest) tend(final bool) {
	for _, craft := range s.crafts {
		craft.tend(final)
	}
}
