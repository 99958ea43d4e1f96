package limits

import (
	"context"
	"fmt"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// maxFailing bounds the events about custom alarms, for each lane and database.
const maxFailing = 1000

// lane checks one lane of one spacecraft.
type lane struct {
	*limits
	stage.Lane
	cache  *cache
	labels metric.MeasurementOption

	// checking is held while a record is processed, so that a request can read the monitor.
	checking sync.Mutex

	version string
	dict    *record.Dictionary
	// rules are the database's, and monitor runs them with the overrides.
	rules   *alarm.Rules
	monitor *alarm.Monitor
	// states is the monitor's state until the first record says which monitor to make.
	states []byte
	// listed has the alarms that are out of limits, unacknowledged or shelved.
	listed      map[string]*api.Alarm
	overrides   map[string]*api.Override
	suspensions map[string]*api.Suspension
	// nextExpiry is no later than the end of any shelf or suspension.
	nextExpiry tai.Time
	// failing has the parameters whose custom alarm was reported to fail.
	failing map[string]bool
	// nextAlarm is the id of the next record on perigee.alarms.
	nextAlarm bus.ID

	codec   record.Codec
	values  record.Values
	inBatch int64
}

func (l *limits) openLane(ctx context.Context, at stage.Lane, state []byte) (stage.Worker, error) {
	opened := &lane{
		limits: l, Lane: at, cache: l.newCache(at),
		listed: map[string]*api.Alarm{}, overrides: map[string]*api.Override{}, suspensions: map[string]*api.Suspension{},
		labels: metric.WithAttributeSet(attribute.NewSet(attribute.String("spacecraft", at.Spacecraft))),
	}
	if err := opened.restore(ctx, state); err != nil {
		return nil, err
	}
	opened.cache.start()
	l.lanes.Store(laneKey{at.Spacecraft, at.Number}, opened)
	return opened, nil
}

func (l *lane) Process(ctx context.Context, r *bus.Record) error {
	l.checking.Lock()
	defer l.checking.Unlock()
	if l.monitor == nil || r.Header.Database != l.version {
		if err := l.use(ctx, r); err != nil {
			return err
		}
	}
	if r.Header.Received >= l.nextExpiry {
		if err := l.expire(ctx, r); err != nil {
			return err
		}
	}
	var start time.Time
	if r.Header.Trace.Sampled {
		start = time.Now()
	}
	if err := l.codec.Read(r.Value, l.dict, &l.values); err != nil {
		return fmt.Errorf("%w: %w", stage.ErrBadRecord, err)
	}
	levels, changes := l.monitor.Check(&l.values)
	l.inBatch += int64(len(levels))
	r.Header.Trace = l.env.Tracer.Step(r.Header.Trace, name, start)
	l.cache.put(r, l.dict, &l.values, levels)
	for i := range changes {
		if err := l.follow(ctx, r, &changes[i]); err != nil {
			return err
		}
	}
	if err := l.reportFailures(ctx); err != nil || !control.Is(r) {
		return err
	}
	return l.obey(ctx, r)
}

// use changes to a record's database version.
func (l *lane) use(ctx context.Context, r *bus.Record) error {
	dict, rules, err := l.rulesOf(ctx, r.Header.Database)
	if err != nil {
		return err
	}
	l.version, l.dict, l.rules, l.failing = r.Header.Database, dict, rules, map[string]bool{}
	l.cache.use(dict)
	return l.renewMonitor(ctx, r)
}

// renewMonitor follows a change of database or overrides, and carries the alarm states over.
func (l *lane) renewMonitor(ctx context.Context, cause *bus.Record) error {
	states, err := l.monitorState()
	if err != nil {
		return err
	}
	rules, err := l.overriddenRules(ctx)
	if err != nil {
		return err
	}
	monitor := rules.NewMonitor()
	if len(states) > 0 {
		if err := monitor.UnmarshalBinary(states); err != nil {
			return err
		}
	}
	l.monitor, l.states = monitor, nil
	l.applySuspensions()
	return l.closeOrphans(ctx, cause)
}

// reportFailures logs the first failure of each parameter's custom alarm.
func (l *lane) reportFailures(ctx context.Context) error {
	for _, failure := range l.monitor.Failures() {
		l.scriptFailures.Add(ctx, 1, l.labels)
		if l.failing[failure.Parameter] || len(l.failing) >= maxFailing {
			continue
		}
		l.failing[failure.Parameter] = true
		if err := l.warn(ctx, "alarm.failed", failure.Parameter, "the custom alarm of %s gave no level: %v", failure.Err); err != nil {
			return err
		}
	}
	return nil
}

func (l *lane) warn(ctx context.Context, kind, parameter, format string, cause error) error {
	return l.Out.Event(ctx, &pb.Event{
		Spacecraft: l.Spacecraft, Source: name, Kind: kind, Severity: pb.Severity_SEVERITY_WARNING,
		Message: fmt.Sprintf(format, parameter, cause), Details: map[string]string{"parameter": parameter},
	})
}

func (l *limits) rulesOf(ctx context.Context, version string) (*record.Dictionary, *alarm.Rules, error) {
	db, err := l.env.Registry.Database(ctx, version)
	if err != nil {
		return nil, nil, err
	}
	if db.Name == version {
		return db.Dictionary, db.Rules, nil
	}
	// Another release decoded the record, with other field ids.
	dict, err := l.env.Registry.Dictionary(ctx, version)
	if err != nil {
		return nil, nil, err
	}
	rules, err := alarm.Compile(db.Model, dict)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", stage.ErrBadRecord, err)
	}
	return dict, rules, nil
}

func (l *lane) EndBatch(ctx context.Context) error {
	l.checked.Add(ctx, l.inBatch, l.labels)
	l.inBatch = 0
	l.cache.notify()
	return nil
}

func (l *lane) Close() {
	l.lanes.CompareAndDelete(laneKey{l.Spacecraft, l.Number}, l)
	l.cache.close()
}
