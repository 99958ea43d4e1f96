package limits

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
)

// savedLane is a lane's part of a checkpoint.
type savedLane struct {
	Monitor   []byte               `json:"monitor"`
	Open      map[string]api.Alarm `json:"open"`
	NextAlarm bus.ID               `json:"next_alarm"`
	// Ended lists the alarms that are over, but that Redis may still hold.
	Ended []string `json:"ended,omitempty"`
	// Latest brings the current values back when the next packet is a pass away.
	Latest []*snapshot `json:"latest"`
}

func (l *lane) State() ([]byte, error) {
	monitor, err := l.monitorState()
	if err != nil {
		return nil, err
	}
	l.cache.mu.Lock()
	defer l.cache.mu.Unlock()
	return json.Marshal(savedLane{
		Monitor: monitor, Open: l.open, NextAlarm: l.nextAlarm,
		Ended: slices.Sorted(maps.Keys(l.cache.alarms.deleted)), Latest: l.cache.latest.snapshots(),
	})
}

func (l *lane) monitorState() ([]byte, error) {
	if l.monitor == nil {
		return l.states, nil
	}
	return l.monitor.MarshalBinary()
}

func (l *lane) restore(ctx context.Context, state []byte) error {
	if len(state) == 0 {
		return nil
	}
	var saved savedLane
	if err := json.Unmarshal(state, &saved); err != nil {
		return err
	}
	l.states, l.nextAlarm = saved.Monitor, saved.NextAlarm
	for _, parameter := range saved.Ended {
		l.cache.setAlarm(parameter, "")
	}
	for _, open := range saved.Open {
		l.raise(open)
	}
	for _, s := range saved.Latest {
		dict, err := l.env.Registry.Dictionary(ctx, s.Database)
		if errors.Is(err, registry.ErrUnusable) {
			continue // a current value is not worth stopping alarms for
		} else if err != nil {
			return err
		}
		if l.codec.Read(s.Record, dict, &l.values) == nil && len(s.Levels) == len(l.values.IDs) {
			r := bus.Record{Value: s.Record, Header: bus.Header{ID: s.ID, Received: s.Received, Database: s.Database}}
			l.cache.put(&r, dict, &l.values, s.Levels)
		}
	}
	l.cache.notify()
	return nil
}
