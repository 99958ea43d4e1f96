package limits

import (
	"context"
	"encoding/json"
	"errors"
	"maps"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/record"
)

// savedLane is a lane's part of a checkpoint.
type savedLane struct {
	Monitor     []byte                     `json:"monitor"`
	Listed      map[string]*api.Alarm      `json:"open"`
	NextAlarm   bus.ID                     `json:"next_alarm"`
	Overrides   map[string]*api.Override   `json:"overrides,omitempty"`
	Suspensions map[string]*api.Suspension `json:"suspensions,omitempty"`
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
		Monitor: monitor, Listed: l.listed, NextAlarm: l.nextAlarm,
		Overrides: l.overrides, Suspensions: l.suspensions, Latest: l.cache.latest.snapshots(),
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
	for _, listed := range saved.Listed {
		l.list(listed)
	}
	maps.Copy(l.overrides, saved.Overrides)
	for parameter, override := range l.overrides {
		l.cache.place(parameter, override, overridesHash)
	}
	maps.Copy(l.suspensions, saved.Suspensions)
	for parameter, suspension := range l.suspensions {
		l.cache.place(parameter, suspension, suspensionsHash)
	}
	var newest *record.Dictionary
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
			newest = dict
		}
	}
	if newest != nil {
		l.cache.use(newest)
	}
	return nil
}
