package limits

import (
	"context"
	"math"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record"
)

type laneKey struct {
	spacecraft string
	number     uint32
}

// listBands gives the limits that are in force for one parameter.
func (l *limits) listBands(ctx context.Context, request valuesRequest) (answer api.Bands, err error) {
	if len(request.names) != 1 || request.names[0] == "*" {
		return answer, api.Errorf(http.StatusBadRequest, "name one parameter")
	}
	overrides, err := readAll[api.Override](ctx, l, overridesHash, request.spacecraft)
	if err != nil {
		return answer, err
	}
	version, _ := l.env.Registry.Active(request.spacecraft)
	dict, rules, err := l.rulesOf(ctx, version)
	if err != nil {
		return answer, err
	}
	selection, err := dict.Find(request.names[0])
	if err != nil {
		return answer, badRequest(err)
	}
	field := &dict.Fields[selection.ID]
	answer = api.Bands{Parameter: qualified(dict, selection), Unit: field.Unit, Bands: []api.Band{}}
	for _, label := range field.Labels {
		answer.Labels = append(answer.Labels, api.ValueLabel(label))
	}
	own := map[string]*api.Override{}
	for i := range overrides {
		if name := overrides[i].Parameter; name == answer.Parameter || name == field.Name {
			own[name] = &overrides[i]
		}
	}
	rules, unfit := withOverrides(rules, own)
	bands, contextual := rules.NewMonitor().Bands(selection)
	answer.Overridden, answer.Assumed = len(own) > len(unfit), contextual
	if contextual {
		if current, known := l.laneOf(ctx, request).bands(version, selection); known {
			bands, answer.Assumed = current, false
		}
	}
	for _, b := range bands {
		answer.Bands = append(answer.Bands, api.Band{Level: b.Level.String(), Min: finite(b.Min), Max: finite(b.Max), Inside: b.Inside})
	}
	return answer, nil
}

// laneOf returns the lane that checked a parameter's current value, or nil if this process does not run it.
func (l *limits) laneOf(ctx context.Context, request valuesRequest) *lane {
	key := laneKey{spacecraft: request.spacecraft}
	if current, err := l.currentValues(ctx, request); err == nil && len(current.Values) > 0 {
		if id, err := bus.ParseID(current.Values[0].PacketID); err == nil {
			key.number = id.Lane
		}
	}
	found, _ := l.lanes.Load(key)
	running, _ := found.(*lane)
	return running
}

// bands asks the lane's monitor, which alone knows the context that holds.
func (l *lane) bands(version string, of record.Selection) (bands []alarm.Band, known bool) {
	if l == nil {
		return nil, false
	}
	l.checking.Lock()
	defer l.checking.Unlock()
	if l.monitor == nil || l.version != version {
		return nil, false
	}
	bands, _ = l.monitor.Bands(of)
	return bands, true
}

func finite(number float64) *float64 {
	if math.IsInf(number, 0) {
		return nil
	}
	return &number
}
