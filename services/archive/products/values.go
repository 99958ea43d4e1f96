package products

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

// writeValues goes by the set's packets and not by their times, as those of a recorder are older than the pass.
func (j *job) writeValues(ctx context.Context) error {
	for _, set := range j.CSV {
		view, err := j.View(ctx, store.Values, j.set.Spacecraft)
		if err != nil {
			return err
		}
		view = view.WithCopies().Only(j.set.From, j.set.To, j.holds)
		dicts, err := view.Dictionaries(ctx)
		if err != nil {
			return err
		}
		file := j.drafts.add(j.names.Values(set.Name), "TLM_CSVF", true)
		var name, line []byte
		err = view.Samples(ctx, j.selections(set, dicts), tai.Min, tai.Max, func(s *store.Sample) error {
			name = s.AppendName(name[:0])
			line = product.AppendValue(line[:0], string(name[bytes.LastIndexByte(name, '/')+1:]), &s.Sample)
			return file.put(line)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// selections notes a name that no version knows, rather than hold back the other products.
func (j *job) selections(set config.CSVSet, dicts map[string]*record.Dictionary) map[string][]record.Selection {
	selected := map[string][]record.Selection{}
	for _, name := range set.Parameters {
		var problem error
		known := false
		for _, version := range slices.Sorted(maps.Keys(dicts)) {
			found, err := dicts[version].Select(name)
			selected[version], known, problem = append(selected[version], found...), known || err == nil, cmp.Or(problem, err)
		}
		if !known && problem != nil {
			j.notef("the values %s lack a parameter: %v", set.Name, problem)
		}
	}
	return selected
}

func (j *job) writeAlarms(ctx context.Context) error {
	view, err := j.View(ctx, store.Alarms, j.set.Spacecraft)
	if err != nil {
		return err
	}
	file := j.drafts.add(j.names.Alarms(), "Alarm_Report", true)
	if err := file.put([]byte(product.AlarmHeading)); err != nil {
		return err
	}
	return view.Alarms(ctx, tai.Min, tai.Max, func(_ *store.Logged, change *pb.AlarmChange) error {
		id, unnamed := bus.ParseID(change.GetPacket())
		if bySample := unnamed == nil && change.GetAction() == pb.AlarmAction_ALARM_ACTION_NONE; !bySample || !j.holds(id) {
			return nil
		}
		name := change.GetParameter()
		limits, err := j.limitsOf(ctx, j.lanes[laneOf(id)].database, name)
		if err != nil {
			return err
		}
		line := product.Alarm{
			Time: tai.Time(change.GetTime()), Level: alarm.Level(change.GetLevel()),
			Mnemonic: name[strings.LastIndexByte(name, '/')+1:], Value: change.GetValue(), Limits: limits,
		}
		return file.put(line.Append(nil))
	})
}

func (j *job) limitsOf(ctx context.Context, version, parameter string) (limits product.Limits, err error) {
	db, err := j.env.Registry.Database(ctx, version)
	if errors.Is(err, registry.ErrUnusable) {
		j.notef("the alarm report lacks some limits: %v", err)
		return limits, nil
	} else if err != nil {
		return limits, err
	}
	if found, unknown := db.Dictionary.Find(parameter); unknown == nil {
		limits = product.LimitsOf(db.Rules.DefaultRanges(found.ID))
	}
	return limits, nil
}
