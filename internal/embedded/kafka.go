// Package embedded runs a Kafka broker and a Redis server inside the process,
// on loopback, for use on one machine.
package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync"

	"github.com/gofrs/flock"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/perigee-ground/perigee/internal/bus"
)

const segmentBytes = 8 << 20

// KafkaConfig holds the embedded broker's settings. All but Dir have defaults.
type KafkaConfig struct {
	Dir string
	// Port is the loopback port, or 0 for a free one.
	Port int
	// KeepBytes is how much of each topic stays after all groups have read it. The default is 32 MiB.
	KeepBytes int64
	// HoldBytes is the size of a topic at which writers wait for its readers. The default is 128 MiB.
	HoldBytes int64
}

// Kafka is a broker that keeps its log in a folder.
type Kafka struct {
	config KafkaConfig
	addr   string
	lock   *flock.Flock
	stop   context.CancelFunc
	swept  chan struct{}

	mu      sync.Mutex
	cluster *kfake.Cluster // nil once closed
	// written counts each topic's bytes since it was last found to have room.
	written map[string]int64
}

// StartKafka starts a broker on a free port.
func StartKafka(dir string) (*Kafka, error) { return KafkaConfig{Dir: dir}.Start() }

// Start starts a broker.
func (c KafkaConfig) Start() (*Kafka, error) {
	c.KeepBytes, c.HoldBytes = cmp.Or(c.KeepBytes, 32<<20), cmp.Or(c.HoldBytes, 128<<20)
	if c.KeepBytes < 0 || c.HoldBytes < 2*c.KeepBytes {
		return nil, errors.New("the embedded Kafka must hold at least twice as much as it keeps")
	}
	if err := os.MkdirAll(c.Dir, 0o750); err != nil {
		return nil, fmt.Errorf("embedded Kafka: %w", err)
	}
	k := &Kafka{config: c, lock: flock.New(filepath.Join(c.Dir, "lock")), written: map[string]int64{}, swept: make(chan struct{})}
	if locked, err := k.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("embedded Kafka: lock %s: %w", c.Dir, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is in use by another Perigee; stop that one, or choose another folder with --data", c.Dir)
	}
	if err := k.open(); err != nil {
		return nil, errors.Join(fmt.Errorf("embedded Kafka in %s: %w", c.Dir, err), k.lock.Unlock())
	}
	var ctx context.Context
	ctx, k.stop = context.WithCancel(context.Background())
	go k.sweep(ctx)
	return k, nil
}

func (k *Kafka) open() error {
	// Members from before the stop would keep their partitions until their sessions end.
	if err := os.Remove(filepath.Join(k.config.Dir, "session_state.json")); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := repairPartitions(filepath.Join(k.config.Dir, "partitions")); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", loopback(k.config.Port))
	if err != nil {
		return err
	}
	k.addr = listener.Addr().String()
	k.cluster, err = kfake.NewCluster(
		kfake.NumBrokers(1), kfake.DataDir(k.config.Dir),
		kfake.ListenFn(func(_, _ string) (net.Listener, error) { return listener, nil }),
		// kfake's own retention can empty a partition or pass a reader, so trim does it all.
		kfake.BrokerConfigs(map[string]string{
			"log.retention.ms": "-1", "log.retention.bytes": "-1", "log.segment.bytes": strconv.Itoa(segmentBytes),
			"offsets.retention.minutes": strconv.Itoa(50 * 365 * 24 * 60),
		}))
	if err != nil {
		listener.Close()
	}
	return err
}

func loopback(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }

// Addr returns the broker's host and port.
func (k *Kafka) Addr() string { return k.addr }

// BusConfig returns the settings for a bus in this process, whose writes then wait for slow readers.
func (k *Kafka) BusConfig() bus.Config {
	return bus.Config{Brokers: []string{k.addr}, Replication: 1, HoldBack: k.HoldBack}
}

// Close saves the broker's state and frees its folder.
func (k *Kafka) Close() error {
	k.stop()
	<-k.swept
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cluster == nil {
		return nil
	}
	k.cluster.Close()
	k.cluster = nil
	return k.lock.Unlock()
}
