package bus

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
)

const (
	// MaxStateBytes is the most that a handler's Checkpoint may return.
	MaxStateBytes    = 32 << 20
	checkpointFormat = 1
	checkpointKey    = "checkpoint"
	pieceBytes       = 512 << 10
)

// checkpoint is a handler's state, and the offset of the first record that the state does not cover.
type checkpoint struct {
	offset int64
	state  []byte
	// at is the offset of its first piece in the checkpoint topic.
	at int64
}

// pieceHeader starts each record of a checkpoint topic.
type pieceHeader struct {
	Format        uint8
	Attempt       uint64
	Offset        int64
	Piece, Pieces uint32
}

// save writes a checkpoint and notes where it lies.
func (b *Bus) save(ctx context.Context, topic Topic, partition int, c *checkpoint) error {
	if len(c.state) > MaxStateBytes {
		return fmt.Errorf("the state is %d bytes, where the limit is %d", len(c.state), MaxStateBytes)
	}
	h := pieceHeader{Format: checkpointFormat, Attempt: rand.Uint64(), Offset: c.offset}
	h.Pieces = uint32(max(1, (len(c.state)+pieceBytes-1)/pieceBytes))
	var out batch
	for rest := c.state; h.Piece < h.Pieces; h.Piece++ {
		value, err := binary.Append(nil, binary.BigEndian, h)
		if err != nil {
			return err
		}
		n := min(len(rest), pieceBytes)
		out.reset()
		out.add([]byte(checkpointKey), append(value, rest[:n]...), []byte{0})
		rest = rest[n:]
		if err := b.write(ctx, b.Name(topic), partition, &out); err != nil {
			return err
		}
		if h.Piece == 0 {
			c.at = out.offset
		}
	}
	return nil
}

// LastCheckpoint returns the state that a group saved last for a partition, and the
// offset of the first record that it does not cover. With none, those are nil and 0.
func (b *Bus) LastCheckpoint(ctx context.Context, group string, topic Topic, partition int) (state []byte, offset int64, err error) {
	checkpoints := checkpointTopic(topic, group)
	count, err := b.Partitions(ctx, topic)
	if err == nil {
		_, err = b.ensure(ctx, checkpoints, count)
	}
	if err != nil {
		return nil, 0, err
	}
	hints, _ := b.committed(ctx, groupID(b.Name(topic), group), b.Name(checkpoints), partition) // they only save reading
	saved, err := b.load(ctx, checkpoints, partition, hints[partition])
	if err != nil || saved == nil {
		return nil, 0, err
	}
	return saved.state, saved.offset, nil
}

// load returns the last checkpoint to be completed, or nil. The hint is where a complete one starts.
func (b *Bus) load(ctx context.Context, topic Topic, partition int, hint int64) (*checkpoint, error) {
	r := b.newReader(topic, partition, "the checkpoint reader")
	first, end, err := r.bounds(ctx)
	if r.next = first; hint > first && hint < end {
		r.next = hint
	}
	a := assembler{open: map[uint64]*partial{}}
	for err == nil && r.next < end {
		_, err = r.poll(ctx, idleWait, a.add)
	}
	if err == nil && a.newest == nil && hint > first && hint < end {
		return b.load(ctx, topic, partition, first)
	}
	return a.newest, err
}

// assembler joins pieces. Two owners' pieces may be mixed, and any piece may come twice.
type assembler struct {
	open   map[uint64]*partial
	newest *checkpoint
}

type partial struct {
	checkpoint
	pieces uint32
}

func (a *assembler) add(records []Record) error {
	for i := range records {
		r := &records[i]
		if string(r.Key) != checkpointKey || len(r.Value) == 0 {
			continue
		}
		if r.Value[0] > checkpointFormat {
			return fmt.Errorf("the checkpoint at offset %d has format %d, from a newer Perigee", r.Offset, r.Value[0])
		}
		var h pieceHeader
		n, err := binary.Decode(r.Value, binary.BigEndian, &h)
		if err != nil || h.Format != checkpointFormat {
			continue
		}
		p := a.open[h.Attempt]
		if p == nil && h.Piece == 0 {
			p = &partial{checkpoint: checkpoint{offset: h.Offset, at: r.Offset}}
			a.open[h.Attempt] = p
		}
		if p == nil || h.Piece != p.pieces {
			continue
		}
		p.state = append(p.state, r.Value[n:]...)
		if p.pieces++; p.pieces == h.Pieces {
			a.newest = &p.checkpoint
			delete(a.open, h.Attempt)
		}
	}
	return nil
}
