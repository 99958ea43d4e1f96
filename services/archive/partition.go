package archive

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/record"
)

// partition moves one partition's records into its shard.
type partition struct {
	*archive
	source
	shard    *store.Shard
	producer *bus.Producer
	// unproven says that this Kafka log may not be the one that the shard's
	// position is in. Reading then starts one record early, to compare that.
	unproven bool
	end      int64 // of the log, at the start
	caughtUp func()
	sequence int64 // of the last record taken

	codec   record.Codec
	decoded record.Values
	version string
	dict    *record.Dictionary
}

var errOtherLog = errors.New("this is not the Kafka log that was archived before, so it will be read from its start")

func (a *archive) openPartition(ctx context.Context, from source, number int, producer *bus.Producer) (bus.Handler, error) {
	first, end, err := a.Bus.Bounds(ctx, from.topic, number)
	if err != nil {
		return nil, err
	}
	shard, err := a.store.Open(ctx, store.ShardID{Kind: from.kind, Playback: from.playback, Partition: number})
	if err != nil {
		return nil, err
	}
	p := &partition{archive: a, source: from, shard: shard, producer: producer, end: end, sequence: shard.Position().Records}
	if shard.Position().Offset > p.end {
		a.Log.Warn(errOtherLog.Error(), "topic", a.Bus.Name(from.topic), "partition", number)
		if err := p.rewind(ctx); err != nil {
			shard.Close()
			return nil, err
		}
	}
	// Once Kafka has deleted the last archived record, there is nothing to compare.
	p.unproven, p.caughtUp = shard.Position().Offset > first, func() {}
	if end > first {
		a.behind.Add(1)
		p.caughtUp = sync.OnceFunc(func() { a.behind.Add(-1) })
	}
	return p, nil
}

// rewind forgets the position. The ids that were seen still keep repeats out.
func (p *partition) rewind(ctx context.Context) error {
	if err := p.shard.Write(ctx, store.Position{Records: p.sequence}, func(store.Batch) error { return nil }); err != nil {
		return err
	}
	return p.shard.Commit(ctx)
}

func positionAfter(r *bus.Record) store.Position {
	return store.Position{Offset: r.Offset + 1, Mark: xxhash.Sum64(r.Value) ^ xxhash.Sum64(fmt.Append(nil, r.Header.ID, " ", int64(r.Header.Received)))}
}

// Durable implements bus.OffsetKeeper.
func (p *partition) Durable() int64 {
	offset := p.shard.Position().Offset
	if p.unproven || offset == 0 {
		return offset - 1
	}
	return offset
}

func (p *partition) Handle(ctx context.Context, records []bus.Record) error {
	end := positionAfter(&records[len(records)-1])
	// If the first record is at any other offset, the bus has gone to the log's start by itself.
	if stored := p.shard.Position(); p.unproven && records[0].Offset+1 == stored.Offset {
		if positionAfter(&records[0]).Mark != stored.Mark {
			return errors.Join(errOtherLog, p.rewind(ctx))
		}
		records = records[1:]
	}
	p.unproven = false
	if len(records) > 0 {
		end.Records = p.sequence + int64(len(records))
		if err := p.shard.Write(ctx, end, func(batch store.Batch) error { return p.addAll(ctx, batch, records) }); err != nil {
			return err
		}
	}
	if end.Offset >= p.end {
		p.caughtUp()
	}
	return nil
}

func (p *partition) Checkpoint(ctx context.Context) ([]byte, error) {
	// The last owner cannot have held more than goes into one commit.
	defer p.caughtUp()
	return nil, p.shard.Commit(ctx)
}

func (p *partition) Close() {
	p.shard.Close()
	p.caughtUp()
}
