package commanding

import (
	"context"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	group              = "commanding"
	checkpointInterval = 2 * time.Second
)

// folder keeps a partition's checkpoints, so that queues, keys and counts outlast
// the log's retention. It only reads: the group's rebalances never touch an uplink.
type folder map[string]*state

func checkpointer() bus.Consumer {
	return bus.Consumer{
		Group: group, Topic: bus.Commands, Interval: checkpointInterval,
		Open: func(_ context.Context, _ int, saved []byte) (bus.Handler, error) { return openFolder(saved) },
	}
}

func openFolder(saved []byte) (folder, error) {
	var all pb.CommandState
	if err := all.UnmarshalVT(saved); err != nil {
		return nil, fmt.Errorf("the commanding checkpoint: %w", err)
	}
	if all.Format > pb.Format {
		return nil, fmt.Errorf("the commanding checkpoint has format %d, from a newer Perigee", all.Format)
	}
	f := folder{}
	for name, queue := range all.Spacecraft {
		f[name] = newState(queue)
	}
	return f, nil
}

func (f folder) of(spacecraft string) *state {
	if f[spacecraft] == nil {
		f[spacecraft] = newState(nil)
	}
	return f[spacecraft]
}

func (f folder) Handle(_ context.Context, records []bus.Record) error {
	for i := range records {
		step, err := readStep(&records[i])
		if err != nil {
			return err
		}
		if step != nil {
			f.of(step.Spacecraft).apply(step, &records[i].Header)
		}
	}
	return nil
}

func (f folder) Checkpoint(context.Context) ([]byte, error) {
	all := pb.CommandState{Format: pb.Format, Spacecraft: map[string]*pb.QueueState{}}
	for name, s := range f {
		all.Spacecraft[name] = s.QueueState
	}
	return all.MarshalVT()
}

func (folder) Close() {}
