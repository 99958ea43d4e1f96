package embedded

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/perigee-ground/perigee/internal/bus"
)

const (
	sweepInterval = 10 * time.Second
	holdInterval  = 20 * time.Millisecond
	// trimsPerKeep is how often a topic is trimmed while KeepBytes are written to it.
	trimsPerKeep = 8
)

// HoldBack waits until a topic has room. It serves as bus.Config.HoldBack.
func (k *Kafka) HoldBack(ctx context.Context, topic string, bytes int) error {
	for !k.admit(topic, int64(bytes)) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(holdInterval):
		}
	}
	return nil
}

func (k *Kafka) admit(topic string, bytes int64) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	written, known := k.written[topic]
	if k.cluster != nil && (!known || written >= k.config.KeepBytes/trimsPerKeep) {
		if full := k.trim(topic, k.topics()); full {
			return false
		}
		written = 0
	}
	k.written[topic] = written + bytes
	return true
}

// sweep trims the topics that other processes write.
func (k *Kafka) sweep(ctx context.Context) {
	defer close(k.swept)
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(sweepInterval):
		}
		k.mu.Lock()
		topics := k.topics()
		for _, topic := range topics {
			k.trim(topic, topics)
		}
		k.mu.Unlock()
	}
}

// topics lists the topics from kfake's file of them, which it replaces in one step.
// If that cannot be read the list is empty, and nothing is trimmed.
func (k *Kafka) topics() []string {
	var file struct{ Topics []struct{ Name string } }
	data, err := os.ReadFile(filepath.Join(k.config.Dir, "topics.json"))
	if err != nil || json.Unmarshal(data, &file) != nil {
		return nil
	}
	names := make([]string, len(file.Topics))
	for i, topic := range file.Topics {
		names[i] = topic.Name
	}
	return names
}

// trim deletes a topic's oldest records down to KeepBytes, but none that one of
// our groups has yet to checkpoint. It reports whether writers must wait.
func (k *Kafka) trim(topic string, topics []string) (full bool) {
	keep := k.config.KeepBytes
	_, _, isCheckpoints := bus.CheckpointOwner(topic)
	if isCheckpoints {
		keep /= trimsPerKeep
	}
	partitions := k.cluster.PartitionInfos(topic)
	size := sizeOf(partitions)
	keptForGood := strings.HasSuffix(topic, "."+string(bus.Catalog)) || strings.HasSuffix(topic, "."+string(bus.Displays)) ||
		strings.HasSuffix(topic, "."+string(bus.Access))
	if size <= keep || !slices.Contains(topics, topic) || !isCheckpoints && keptForGood {
		return false
	}
	readers := k.readers(topic, topics)
	unread := false
	// Each partition may keep an equal share, so that a flood does not push out a quiet spacecraft.
	share := keep / int64(len(slices.DeleteFunc(slices.Clone(partitions), func(p *kfake.PartitionInfo) bool { return p.NumBytes == 0 })))
	for _, p := range partitions {
		if p.NumBytes <= share {
			continue
		}
		records := p.HighWatermark - p.LogStartOffset
		// One record always stays, since an emptied partition restarts at offset 0.
		cut := p.HighWatermark - max(1, records*share/p.NumBytes)
		for _, commits := range readers {
			if committed := commits[p.Partition].Offset; committed < cut {
				cut, unread = committed, true
			}
		}
		if cut > p.LogStartOffset && k.cluster.DeleteRecords(topic, p.Partition, cut) != nil {
			return false // the topic was deleted meanwhile
		}
	}
	// Only a new checkpoint frees the old ones, so those are never held back.
	return unread && !isCheckpoints && sizeOf(k.cluster.PartitionInfos(topic)) > k.config.HoldBytes
}

// readers returns the commits on a topic of each group that has a checkpoint topic for it.
// An outside tool's group has none, so it cannot hold anything back.
func (k *Kafka) readers(topic string, topics []string) (readers []map[int32]kfake.GroupCommit) {
	for _, name := range topics {
		if group, read, ok := bus.CheckpointOwner(name); ok && (topic == read || topic == name) {
			var commits map[int32]kfake.GroupCommit
			if info := k.cluster.GroupInfo(group); info != nil {
				commits = info.Commits[topic]
			}
			readers = append(readers, commits)
		}
	}
	return readers
}

func sizeOf(partitions []*kfake.PartitionInfo) (bytes int64) {
	for _, p := range partitions {
		bytes += p.NumBytes
	}
	return bytes
}
