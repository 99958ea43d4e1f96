package store

import (
	"context"
	"fmt"

	"github.com/cespare/xxhash/v2"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// concerns reports whether rows that are kept under owner belong in a view of a
// spacecraft. The system's own events have no owner, and concern them all.
func concerns(kind Kind, owner, spacecraft string) bool {
	return owner == spacecraft || kind == Events && owner == ""
}

// Events calls yield for each event of the spacecraft, and of the system itself, from
// one time to another, both included, in that order. The view must be of Events.
func (v *View) Events(ctx context.Context, from, to tai.Time, yield func(*pb.Event) error) error {
	// An event has no id, so a repeat is known by its bytes, which include its time.
	var now tai.Time
	answered := map[uint64]bool{}
	return v.Logged(ctx, nil, from, to, func(l *Logged) error {
		if l.Time != now {
			now, answered = l.Time, map[uint64]bool{}
		}
		hash := xxhash.Sum64(l.Data)
		if answered[hash] {
			return nil
		}
		answered[hash] = true
		event := &pb.Event{}
		if err := proto.Unmarshal(l.Data, event); err != nil {
			return fmt.Errorf("the event of %s: %w", l.Time, err)
		}
		return yield(event)
	})
}

// Alarms calls yield for each change of alarm state from one time to another, both included,
// in that order. The time is the sample's, or for an operator's action when it was taken;
// Logged.Received is when the sample's packet came. The view must be of Alarms.
func (v *View) Alarms(ctx context.Context, from, to tai.Time, yield func(*Logged, *pb.AlarmChange) error) error {
	return v.Logged(ctx, nil, from, to, func(l *Logged) error {
		change := &pb.AlarmChange{}
		if err := proto.Unmarshal(l.Data, change); err != nil {
			return fmt.Errorf("the alarm change of %s: %w", l.Time, err)
		}
		return yield(l, change)
	})
}
