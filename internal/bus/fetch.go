package bus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
)

const (
	fetchVersion  = 11 // Kafka 2.3 and later
	fetchBytes    = 1 << 20
	maxReplyBytes = 128 << 20
)

// replies is shared so that an idle partition holds no buffer.
var replies = sync.Pool{New: func() any { return new(fetchReply) }}

// rawFetch is a fetch of one partition that kafka-go routes and sends, but whose
// reply it leaves to us: its own decoder allocates some twenty times a record.
type rawFetch struct{ fetch.Request }

func newFetch(topic string, partition int, offset int64, wait time.Duration) *rawFetch {
	return &rawFetch{fetch.Request{
		ReplicaID: -1, MaxWaitTime: int32((wait + time.Millisecond - 1).Milliseconds()), MinBytes: 1, MaxBytes: fetchBytes, SessionEpoch: -1,
		Topics: []fetch.RequestTopic{{Topic: topic, Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), CurrentLeaderEpoch: -1, FetchOffset: offset, LogStartOffset: -1, PartitionMaxBytes: fetchBytes,
		}}}},
	}}
}

// Required implements protocol.RawExchanger.
func (*rawFetch) Required(map[protocol.ApiKey]int16) bool { return true }

// RawExchange implements protocol.RawExchanger.
func (f *rawFetch) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	if err := protocol.WriteRequest(conn, fetchVersion, 0, "perigee", &f.Request); err != nil {
		return nil, err
	}
	var prefix [4]byte
	if _, err := io.ReadFull(conn, prefix[:]); err != nil {
		return nil, err
	}
	size := int(binary.BigEndian.Uint32(prefix[:]))
	if size > maxReplyBytes {
		return nil, fmt.Errorf("fetch reply of %d bytes is too large", size)
	}
	reply := replies.Get().(*fetchReply)
	reply.data = slices.Grow(reply.data[:0], size)[:size]
	_, err := io.ReadFull(conn, reply.data)
	return reply, err
}

// fetchReply holds a reply's bytes, and the records that point into them.
type fetchReply struct {
	data    []byte
	records []Record
}

// ApiKey implements protocol.Message.
func (*fetchReply) ApiKey() protocol.ApiKey { return protocol.Fetch } //nolint:revive // kafka-go's name

// batches returns the partition's record batches, or the broker's error.
func (r *fetchReply) batches() ([]byte, error) {
	c := cursor{data: r.data}
	c.take(4 + 4) // correlation ID, throttle time
	if code := c.int(2); code != 0 {
		return nil, kafka.Error(code)
	}
	c.take(4) // session
	topics := c.int(4)
	if topics == 0 && !c.failed {
		return nil, nil // a broker that is throttling us
	}
	c.take(c.int(2)) // topic
	partitions := c.int(4)
	c.take(4) // partition
	if code := c.int(2); code != 0 {
		return nil, kafka.Error(code)
	}
	c.take(3 * 8)         // high watermark, last stable offset, log start
	c.take(16 * c.int(4)) // aborted transactions
	c.take(4)             // preferred replica
	batches := c.take(c.int(4))
	if c.failed || topics != 1 || partitions != 1 {
		return nil, errors.New("malformed fetch reply")
	}
	return batches, nil
}
