package limits

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// override adds a change to the lane's overrides.
func (l *lane) override(request *pb.OverrideLimit, act api.Act) {
	parameter := request.GetParameter()
	if request.GetRemove() {
		delete(l.overrides, parameter)
		l.cache.remove(parameter, overridesHash)
		return
	}
	limits := api.Limits{Off: request.GetOff(), Ranges: map[string]api.GoodBand{}, States: map[string]string{}}
	// One that does not fit the database would take the new limits down with it.
	if earlier := l.overrides[parameter]; earlier != nil && earlier.Problem == "" && !limits.Off {
		maps.Copy(limits.Ranges, earlier.Ranges)
		maps.Copy(limits.States, earlier.States)
		limits.MinViolations, limits.MinConformance = earlier.MinViolations, earlier.MinConformance
	}
	for level, band := range request.GetRanges() {
		limits.Ranges[level] = api.GoodBand{Min: band.GetMin(), Max: band.GetMax()}
	}
	maps.Copy(limits.States, request.GetStates())
	limits.MinViolations = cmp.Or(request.GetMinViolations(), limits.MinViolations)
	limits.MinConformance = cmp.Or(request.GetMinConformance(), limits.MinConformance)
	l.overrides[parameter] = &api.Override{Parameter: parameter, Lane: l.Number, Limits: limits, Act: act}
}

// overriddenRules applies the overrides to the database's rules. One that does
// not fit is reported, and kept for a roll-back.
func (l *lane) overriddenRules(ctx context.Context) (*alarm.Rules, error) {
	rules, problems := withOverrides(l.rules, l.overrides)
	for _, parameter := range slices.Sorted(maps.Keys(l.overrides)) {
		override, problem := l.overrides[parameter], problems[parameter]
		if problem != nil && override.Problem == "" {
			if err := l.warn(ctx, "limit.unused", parameter, "the override of %s has no effect: %v", problem); err != nil {
				return nil, err
			}
		}
		if override.Problem = ""; problem != nil {
			override.Problem = problem.Error()
		}
		l.cache.place(parameter, override, overridesHash)
	}
	return rules, nil
}

// withOverrides returns the changed rules, and why each override that is left out does not fit.
func withOverrides(rules *alarm.Rules, byName map[string]*api.Override) (*alarm.Rules, map[string]error) {
	var overrides []alarm.Override
	problems := map[string]error{}
	for _, parameter := range slices.Sorted(maps.Keys(byName)) {
		if override, err := toOverride(parameter, byName[parameter].Limits); err != nil {
			problems[parameter] = err
		} else {
			overrides = append(overrides, override)
		}
	}
	rules, refused := rules.With(overrides)
	maps.Copy(problems, refused)
	return rules, problems
}

func toOverride(parameter string, limits api.Limits) (alarm.Override, error) {
	o := alarm.Override{
		Parameter: parameter, Off: limits.Off, Ranges: map[alarm.Level]alarm.Range{}, States: map[string]alarm.Level{},
		MinViolations: int(limits.MinViolations), MinConformance: int(limits.MinConformance),
	}
	for name, band := range limits.Ranges {
		level, err := alarm.ParseLevel(name)
		if err != nil {
			return o, err
		}
		o.Ranges[level] = alarm.Range(band)
	}
	for label, name := range limits.States {
		level, err := alarm.ParseLevel(name)
		if err != nil {
			return o, err
		}
		o.States[label] = level
	}
	return o, nil
}
