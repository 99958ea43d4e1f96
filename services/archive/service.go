// Package archive keeps packets, their values and the steps of commands in Parquet, and answers queries.
package archive

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	mission "github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/replay"
	"github.com/perigee-ground/perigee/internal/reprocess"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/services/archive/files"
	"github.com/perigee-ground/perigee/services/archive/products"
)

// Config holds the archive's settings.
type Config struct {
	// Dir is the archive's folder, or s3://bucket/prefix. Replicas share it.
	Dir string
	// Storage, if it is set, is used in place of Dir.
	Storage objects.Store
	// MemoryBytes bounds the rows that wait to be written, over all partitions. The default is 48 MiB.
	MemoryBytes int64
	// WriteInterval is the longest that a row waits to be written. The replica
	// that holds it can answer with it at once, and others only after that.
	// The default is 30 s; playback and logged records wait 3 s at most.
	WriteInterval time.Duration
	// CompactInterval is the time between compactions. The default is a minute.
	CompactInterval time.Duration
	// Retention says how long each kind of data is kept. The default is for good.
	Retention store.Retention
	// Mission, if there is one, says which spacecraft send files, and what their pass products are.
	Mission *mission.Mission
}

const (
	group         = "archive"
	shortInterval = 3 * time.Second
	// commitBytes bounds what Kafka must keep for a partition, and what a restart reads again.
	commitBytes = 16 << 20
)

// source is a topic and the part of the archive that it fills.
type source struct {
	topic    bus.Topic
	kind     store.Kind
	playback bool
	// read is set for a topic of logged records.
	read logReader
}

func sources() []source {
	return []source{
		{bus.Packets, store.Packets, false, nil}, {bus.PlaybackPackets, store.Packets, true, nil},
		{bus.Parameters, store.Values, false, nil}, {bus.PlaybackParameters, store.Values, true, nil},
		{bus.Commands, store.Commands, false, readCommandStep},
		{bus.Alarms, store.Alarms, false, readAlarmChange}, {bus.Events, store.Events, false, readEvent},
		{bus.Frames, store.Frames, false, nil},
	}
}

type archive struct {
	service.Env
	interval time.Duration
	store    *store.Store
	files    *files.Service
	products *products.Maker
	started  time.Time
	mission  *mission.Mission // may be nil
	player   *replay.Player
	jobs     *reprocess.Jobs

	compactInterval time.Duration
	retention       store.Retention
	// behind counts the partitions that have yet to read again what the last owner held in memory.
	behind atomic.Int32

	frames, packets, values, logged, repeats, skipped metric.Int64Counter
}

// New returns the service.
func New(config Config, env service.Env) (service.Service, error) {
	if config.Dir == "" && config.Storage == nil || config.MemoryBytes < 0 || config.WriteInterval < 0 || config.CompactInterval < 0 {
		return nil, errors.New("the archive needs a folder, and its limits cannot be negative")
	}
	storage, err := openStorage(config)
	if err != nil {
		return nil, err
	}
	a := &archive{
		Env: env, interval: cmp.Or(config.WriteInterval, 30*time.Second), started: time.Now(),
		compactInterval: cmp.Or(config.CompactInterval, time.Minute), retention: config.Retention,
		mission: config.Mission,
		store:   store.New(storage, cmp.Or(config.MemoryBytes, 48<<20)),
		frames:  env.Counter("perigee.archive.frames", "Transfer frames taken into the archive"),
		files:   files.New(storage, config.Mission, env),
		packets: env.Counter("perigee.archive.packets", "Raw packets taken into the archive"),
		values:  env.Counter("perigee.archive.values", "Samples taken into the archive"),
		logged:  env.Counter("perigee.archive.logged", "Logged records, such as the steps of commands, taken into the archive"),
		repeats: env.Counter("perigee.archive.repeats", "Records dropped because the archive had their id"),
		skipped: env.Counter("perigee.archive.skipped", "Ordinals that were missing when a later one came"),
	}
	a.player, a.jobs = replay.NewPlayer(env.Bus), reprocess.NewJobs(a.store, storage, a.announceJob)
	a.products = products.New(products.Config{Mission: config.Mission, Objects: storage, Store: a.store, View: a.view}, env)
	return a, nil
}

func (a *archive) Run(ctx context.Context) error {
	defer a.jobs.Close()
	defer a.player.Close()
	producer := a.Bus.NewProducer()
	defer producer.Close()
	consumers, ctx := errgroup.WithContext(ctx)
	consumers.Go(func() error {
		a.keepUp(ctx)
		return nil
	})
	for _, from := range sources() {
		// A checkpoint is a commit, so the bus decides when files are written, and writes the last at a stop.
		consumer := bus.Consumer{Group: group, Topic: from.topic, Interval: a.interval, Bytes: commitBytes}
		if from.playback || from.read != nil {
			consumer.Interval = min(a.interval, shortInterval)
		}
		consumer.Open = func(ctx context.Context, partition int, _ []byte) (bus.Handler, error) {
			return a.openPartition(ctx, from, partition, producer)
		}
		consumers.Go(func() error { return a.Bus.Consume(ctx, consumer) })
	}
	consumers.Go(func() error { return a.files.Run(ctx) })
	consumers.Go(func() error { return a.products.Run(ctx) })
	return consumers.Wait()
}

func (a *archive) Ready() error {
	for _, from := range sources() {
		if err := a.Bus.Consuming(group, from.topic); err != nil {
			return err
		}
	}
	if a.behind.Load() > 0 {
		return errors.New("catching up with Kafka")
	}
	return nil
}

// awaitStart keeps a query that comes right after a restart from missing what
// was in memory before it. History stays readable when Kafka is away.
func (a *archive) awaitStart(ctx context.Context) {
	const patience, poll = 15 * time.Second, 10 * time.Millisecond
	for time.Since(a.started) < patience && ctx.Err() == nil && a.Ready() != nil {
		time.Sleep(poll)
	}
}
