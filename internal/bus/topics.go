package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/segmentio/kafka-go"
)

// Topic is a topic's name without the prefix.
type Topic string

// The topics that docs/topics.md describes. Any other is made at its first use.
const (
	Frames             Topic = "frames"
	Packets            Topic = "packets"
	Parameters         Topic = "parameters"
	Alarms             Topic = "alarms"
	Commands           Topic = "commands"
	Uplink             Topic = "uplink"
	CLCWs              Topic = "clcws"
	Events             Topic = "events"
	Catalog            Topic = "catalog"
	Rejects            Topic = "rejects"
	PlaybackPackets    Topic = "playback.packets"
	PlaybackParameters Topic = "playback.parameters"
	Replay             Topic = "replay"
	Displays           Topic = "displays"
)

// The topics by which the replicas of the commanding service talk to each other.
const (
	CommandLeases   Topic = "commands.leases"
	CommandRequests Topic = "commands.requests"
)

// Access holds the hashes of sessions and API tokens. It is no standard topic, so the API does not show it.
const Access Topic = "access"

// Topics lists the standard topics.
func Topics() []Topic {
	return []Topic{Frames, Packets, Parameters, Alarms, Commands, Uplink, CLCWs, Events, Catalog, Rejects, PlaybackPackets, PlaybackParameters, Replay, Displays}
}

// Name returns a topic's name in Kafka.
func (b *Bus) Name(topic Topic) string { return b.config.Prefix + "." + string(topic) }

const checkpointsInfix = ".checkpoints."

func checkpointTopic(topic Topic, group string) Topic { return topic + checkpointsInfix + Topic(group) }

func groupID(topicName, group string) string { return topicName + "." + group }

// CheckpointOwner takes a topic's name in Kafka. If that is a checkpoint topic, it
// returns the Kafka names of the consumer group and of the topic that the group reads.
func CheckpointOwner(name string) (group, topic string, ok bool) {
	topic, group, ok = strings.Cut(name, checkpointsInfix)
	return groupID(topic, group), topic, ok
}

// Partition returns the partition that holds a spacecraft's lane. It waits for Kafka.
func (b *Bus) Partition(ctx context.Context, topic Topic, spacecraft string, lane uint32) (int, error) {
	count, err := b.Partitions(ctx, topic)
	if err != nil {
		return 0, err
	}
	return partitionOf(spacecraft, lane, count), nil
}

func partitionOf(spacecraft string, lane uint32, count int) int {
	if lane != 0 {
		spacecraft += "#" + strconv.FormatUint(uint64(lane), 10)
	}
	return kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: []byte(spacecraft)}, sequence(count)...)
}

// Partitions returns how many partitions a topic has. It waits for Kafka, and makes the topic if need be.
func (b *Bus) Partitions(ctx context.Context, topic Topic) (int, error) {
	return b.ensure(ctx, topic, b.config.Partitions)
}

func (b *Bus) ensure(ctx context.Context, topic Topic, partitions int) (int, error) {
	count, known := b.partitions.Load(topic)
	if known {
		return count.(int), nil
	}
	wanted := []Topic{topic}
	if slices.Contains(Topics(), topic) {
		wanted = Topics()
	}
	err := b.retry(ctx, "make topic "+b.Name(topic), func() error {
		select {
		case b.creating <- struct{}{}:
			defer func() { <-b.creating }()
		case <-ctx.Done():
			return ctx.Err()
		}
		if count, known = b.partitions.Load(topic); known {
			return nil
		}
		err := b.create(ctx, wanted, partitions)
		if count, known = b.partitions.Load(topic); known {
			return nil
		}
		return errors.Join(errors.New("the topic is not there"), err)
	})
	if err != nil {
		return 0, err
	}
	return count.(int), nil
}

// create makes those of the topics that are missing. It looks first, since an
// account may be allowed to use topics and not to make them.
func (b *Bus) create(ctx context.Context, topics []Topic, partitions int) error {
	missing, err := b.discover(ctx, topics, partitions)
	if err != nil || len(missing) == 0 {
		return err
	}
	reply, err := b.client.CreateTopics(ctx, &kafka.CreateTopicsRequest{Topics: missing})
	if err != nil {
		return err
	}
	_, err = b.discover(ctx, topics, partitions)
	for _, refusal := range reply.Errors {
		if refusal != nil && !errors.Is(refusal, kafka.TopicAlreadyExists) {
			return refusal
		}
	}
	return err
}

// discover notes the partition counts of the topics that exist, and describes the rest.
func (b *Bus) discover(ctx context.Context, topics []Topic, partitions int) (missing []kafka.TopicConfig, err error) {
	counts, err := b.listTopics(ctx)
	if err != nil {
		return nil, err
	}
	for _, topic := range topics {
		want := b.describe(topic, partitions)
		count := counts[want.Topic]
		if count == 0 {
			missing = append(missing, want)
		} else if _, known := b.partitions.LoadOrStore(topic, count); !known && count != want.NumPartitions {
			b.log.Warn("topic exists with another number of partitions, which is used", "topic", want.Topic, "has", count, "configured", want.NumPartitions)
		}
	}
	return missing, nil
}

// listTopics returns the number of partitions of each topic in the cluster.
func (b *Bus) listTopics(ctx context.Context) (map[string]int, error) {
	reply, err := b.client.Metadata(ctx, &kafka.MetadataRequest{})
	if err != nil {
		return nil, fmt.Errorf("list topics: %w", err)
	}
	counts := map[string]int{}
	for _, topic := range reply.Topics {
		if topic.Error == nil {
			counts[topic.Name] = len(topic.Partitions)
		}
	}
	return counts, nil
}

func (b *Bus) describe(topic Topic, partitions int) kafka.TopicConfig {
	c := kafka.TopicConfig{Topic: b.Name(topic), NumPartitions: partitions, ReplicationFactor: -1}
	set := func(name string, value int) {
		c.ConfigEntries = append(c.ConfigEntries, kafka.ConfigEntry{ConfigName: name, ConfigValue: strconv.Itoa(value)})
	}
	c.ConfigEntries = []kafka.ConfigEntry{{ConfigName: "cleanup.policy", ConfigValue: "delete"}}
	if b.config.Replication > 0 {
		c.ReplicationFactor = b.config.Replication
		set("min.insync.replicas", b.config.Replication/2+1)
	}
	set("max.message.bytes", sizeLimit(topic)+headerRoom)
	switch {
	case topic == Catalog || topic == Displays || topic == Access:
		c.NumPartitions = 1
		set("retention.ms", -1)
		set("retention.bytes", -1)
	case topic == CommandLeases || topic == CommandRequests || topic == Replay:
		const hour = 3600_000
		set("retention.ms", hour)
		set("segment.ms", hour)
	case strings.Contains(string(topic), checkpointsInfix):
		set("retention.ms", -1)
		set("retention.bytes", 4*MaxStateBytes)
		set("segment.bytes", 8<<20)
	}
	return c
}
