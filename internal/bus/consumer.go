package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
)

// Handler processes one partition. Its methods are never called at the same time.
type Handler interface {
	// Handle takes the next records, which are valid only during the call. Some
	// may come from outside tools: see Record.Check. After an error the handler
	// is closed, and a new one starts from the last checkpoint.
	Handle(ctx context.Context, records []Record) error
	// Checkpoint flushes the handler's output, then returns its state.
	Checkpoint(ctx context.Context) ([]byte, error)
	Close()
}

// OffsetKeeper is a Handler that stores its own offset with its output. The bus saves no state for it.
type OffsetKeeper interface {
	// Durable returns the offset of the first record that is not durably stored,
	// or a negative number if none is stored. Reading starts there after Open.
	// Checkpoints go on, once in each Interval, until it covers all that was handled.
	Durable() int64
}

// Consumer describes a member of a consumer group.
type Consumer struct {
	// Group is a short name such as "decom". It has a Kafka group of its own for each topic.
	Group string
	Topic Topic
	// Interval is the longest time from a record to the checkpoint that covers it. The default is a second.
	Interval time.Duration
	// Bytes brings a checkpoint forward once so much was read since the last one. The default is 32 MiB.
	Bytes int
	// Open returns a partition's handler. The state is nil if there is no checkpoint.
	Open func(ctx context.Context, partition int, state []byte) (Handler, error)
}

const (
	sessionTimeout    = 10 * time.Second
	heartbeatInterval = time.Second
	joinBackoff       = 250 * time.Millisecond
	// stopGrace is the time for the last checkpoint. It must end within the session.
	stopGrace = 5 * time.Second
)

// member is a running Consumer.
type member struct {
	Consumer
	bus         *Bus
	id          string
	checkpoints Topic

	mu sync.Mutex
	// problems says why a partition, or the whole group, is not being processed.
	problems map[int]error
}

const wholeGroup = -1

// Consume shares a topic's partitions with the group's other members, and runs
// a handler for each that it owns. When ctx ends it takes a last checkpoint and returns nil.
func (b *Bus) Consume(ctx context.Context, c Consumer) error {
	if !validName.MatchString(c.Group) || c.Topic == "" || c.Open == nil {
		return fmt.Errorf("consumer %q of %q needs a plain name, a topic and an Open function", c.Group, c.Topic)
	}
	c.Interval, c.Bytes = cmp.Or(c.Interval, time.Second), cmp.Or(c.Bytes, 32<<20)
	m := &member{Consumer: c, bus: b, id: groupID(b.Name(c.Topic), c.Group), checkpoints: checkpointTopic(c.Topic, c.Group)}
	m.setOnly(errors.New("waiting for Kafka"), wholeGroup)
	b.members.Store(m, nil)
	defer b.members.Delete(m)
	ctx, cancel := b.within(ctx)
	defer cancel()
	return unlessStopped(ctx, m.run(ctx))
}

// Consuming returns nil when this process's consumer has its share of the
// partitions, and a working handler for each. Otherwise it says why not.
func (b *Bus) Consuming(group string, topic Topic) error {
	err := errors.New("not started")
	for key := range b.members.Range {
		if m := key.(*member); m.Group == group && m.Topic == topic {
			if err = m.problem(); err != nil {
				break
			}
		}
	}
	if err != nil {
		return fmt.Errorf("%s is not reading %s: %w", group, b.Name(topic), err)
	}
	return nil
}

func (m *member) run(ctx context.Context) error {
	b := m.bus
	count, err := b.Partitions(ctx, m.Topic)
	if err != nil {
		return err
	}
	saved, err := b.ensure(ctx, m.checkpoints, count)
	if err != nil {
		return err
	}
	if saved != count {
		return fmt.Errorf("%s has %d partitions, but its checkpoints in %s are for %d: spacecraft have moved, so their order and state are lost; "+
			"delete the checkpoint topic to go on without them", b.Name(m.Topic), count, b.Name(m.checkpoints), saved)
	}
	group, err := kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID: m.id, Brokers: b.config.Brokers, Dialer: b.link.dialer, Topics: []string{b.Name(m.Topic)},
		SessionTimeout: sessionTimeout, RebalanceTimeout: sessionTimeout, HeartbeatInterval: heartbeatInterval, JoinGroupBackoff: joinBackoff,
		// A broker that does not know a new topic yet would leave its partitions with no owner.
		WatchPartitionChanges: true,
	})
	if err != nil {
		return err
	}
	defer group.Close()
	for ctx.Err() == nil {
		generation, err := group.Next(ctx)
		if err != nil {
			m.setOnly(fmt.Errorf("joining the group: %w", err), wholeGroup)
			continue
		}
		m.serve(ctx, generation)
		m.setOnly(errors.New("the group is rebalancing"), wholeGroup)
	}
	return nil
}

// serve runs the partitions until the generation or ctx ends.
func (m *member) serve(ctx context.Context, generation *kafka.Generation) {
	var partitions []int
	for _, assignment := range generation.Assignments[m.bus.Name(m.Topic)] {
		partitions = append(partitions, assignment.ID)
	}
	m.setOnly(errors.New("starting"), partitions...)
	owned, revoke := context.WithCancel(ctx)
	defer revoke()
	stopped := make(chan struct{})
	defer close(stopped)
	// kafka-go rejoins, and so hands the partitions on, when this function returns.
	generation.Start(func(alive context.Context) {
		select {
		case <-alive.Done():
			revoke()
			<-stopped
		case <-stopped:
		}
	})
	var workers sync.WaitGroup
	for _, partition := range partitions {
		workers.Go(func() { m.own(owned, generation, partition) })
	}
	<-owned.Done()
	workers.Wait()
}

// setOnly replaces all problems by one, for the given partitions.
func (m *member) setOnly(problem error, partitions ...int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.problems = map[int]error{}
	for _, partition := range partitions {
		m.problems[partition] = problem
	}
}

func (m *member) set(partition int, problem error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.problems[partition] = problem
}

func (m *member) problem() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, problem := range m.problems {
		if problem != nil {
			return problem
		}
	}
	return nil
}
