package limits

import (
	"context"
	"fmt"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record"
)

// lane checks one lane of one spacecraft.
type lane struct {
	*limits
	stage.Lane
	cache  *cache
	labels metric.MeasurementOption

	version string
	dict    *record.Dictionary
	monitor *alarm.Monitor
	// states is the monitor's state until the first record says which monitor to make.
	states []byte
	open   map[string]api.Alarm
	// nextAlarm is the id of the next record on perigee.alarms.
	nextAlarm bus.ID

	codec   record.Codec
	values  record.Values
	inBatch int64
}

func (l *limits) openLane(ctx context.Context, at stage.Lane, state []byte) (stage.Worker, error) {
	opened := &lane{
		limits: l, Lane: at, cache: l.startCache(at), open: map[string]api.Alarm{},
		labels: metric.WithAttributeSet(attribute.NewSet(attribute.String("spacecraft", at.Spacecraft))),
	}
	if err := opened.restore(ctx, state); err != nil {
		opened.Close()
		return nil, err
	}
	return opened, nil
}

func (l *lane) Process(ctx context.Context, r *bus.Record) error {
	if l.monitor == nil || r.Header.Database != l.version {
		if err := l.use(ctx, r); err != nil {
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
		if err := l.publish(ctx, r, describeChange(&changes[i])); err != nil {
			return err
		}
	}
	return nil
}

// use changes to a record's database version, and carries the alarm states over.
func (l *lane) use(ctx context.Context, r *bus.Record) error {
	dict, rules, err := l.rulesOf(ctx, r.Header.Database)
	if err != nil {
		return err
	}
	states, err := l.monitorState()
	if err != nil {
		return err
	}
	monitor := rules.NewMonitor()
	if len(states) > 0 {
		if err := monitor.UnmarshalBinary(states); err != nil {
			return err
		}
	}
	l.version, l.dict, l.monitor, l.states = r.Header.Database, dict, monitor, nil
	return l.closeOrphans(ctx, r)
}

func (l *lane) rulesOf(ctx context.Context, version string) (*record.Dictionary, *alarm.Rules, error) {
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

func (l *lane) Close() { l.cache.close() }
