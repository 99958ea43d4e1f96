package verify

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	defaultMaxAge = 30 * time.Second
	defaultWindow = 30 * time.Second
	never         = tai.Time(math.MaxInt64)
)

// Monitor follows one spacecraft. It is not safe for concurrent use.
type Monitor struct {
	options    Options
	readings   readings
	catchingUp bool
	counters   counters

	flights []*flight
	locks   []*flight // those whose interlocks are in force
	last    *flight   // nil if the last thing sent was no command
	// delayed is the command whose delay ends last, and unlocked when an interlock was last lifted.
	delayed  *flight
	unlocked tai.Time

	// inHand points to packet during Feed, and is otherwise nil.
	inHand *Telemetry
	packet Telemetry
	steps  []Step
}

// NewMonitor returns a monitor that has seen no telemetry.
func NewMonitor(options Options) *Monitor {
	options.MaxAge = cmp.Or(options.MaxAge, defaultMaxAge)
	options.Counters.Window = cmp.Or(options.Counters.Window, defaultWindow)
	return &Monitor{
		options:  options,
		readings: readings{byName: map[string]*reading{}, arrays: map[string]bool{}, byID: map[*record.Dictionary][]*reading{}},
		counters: counters{Counters: options.Counters},
	}
}

// Use prepares for the commands of a database version, so that the array elements and earlier
// samples that they read are kept. It fails if the database lacks a counter.
func (m *Monitor) Use(rules *Rules) error {
	if m.counters.rules != rules {
		for name, depth := range rules.depths {
			m.readings.of(name, depth)
		}
		m.counters.use(rules, &m.readings)
	}
	return m.counters.fault
}

// CatchingUp says whether there may be older telemetry or settings still to be fed.
// While there may, constraints on parameters wait.
func (m *Monitor) CatchingUp(is bool) { m.catchingUp = is }

// Feed takes a packet's values, and returns what they show of the commands under way.
// It does not keep t.Values.
func (m *Monitor) Feed(t Telemetry) []Step {
	m.readings.store(t, m.options.MaxAge)
	if t.Restated {
		return nil
	}
	m.packet, m.inHand = t, &m.packet
	m.count(t.Received)
	for _, f := range m.flights {
		m.observe(f, m.inHand)
	}
	m.packet, m.inHand = Telemetry{}, nil
	return m.takeSteps()
}

// Advance says that all telemetry received up to a time has been fed, and closes
// the windows that ended before it. Nothing else times a verifier out.
func (m *Monitor) Advance(through tai.Time) []Step {
	m.expireCounts(through)
	for _, f := range m.flights {
		m.expire(f, through)
	}
	return m.takeSteps()
}

// Deadline returns the time past which Advance would close a window, if one is open.
func (m *Monitor) Deadline() (at tai.Time, ok bool) {
	at = never
	for _, f := range m.flights {
		at = min(at, m.deadline(f))
	}
	return at, at != never
}

// GiveUp ends, as Unverified, each command with a window that closed before a
// time. It is for when the telemetry of that window cannot be had.
func (m *Monitor) GiveUp(before tai.Time, reason string) []Step {
	for _, f := range m.flights {
		if m.deadline(f) < before {
			m.end(f, Unverified, reason, before)
			m.counters.forget(f, before)
		}
	}
	return m.takeSteps()
}

// Value returns a parameter's engineering or raw value as text, unless it is missing, stale or invalid.
func (m *Monitor) Value(rules *Rules, name string, calibrated bool, now tai.Time) (text string, ok bool) {
	v, err := rules.single(name)
	if err != nil {
		return "", false
	}
	s := m.scene(Command{}, now)
	s.ahead, v.calibrated[v.source().Field] = true, calibrated
	scalar, found := v.read(s)
	if found.doubt != "" {
		return "", false
	}
	if calibrated {
		return v.text(scalar), true
	}
	if r := m.readings.of(v.source().name, 1); len(r.samples) > 0 && r.pending == 0 {
		return r.samples[0].text(false), true
	}
	scalar.Kind = v.source().field.Raw
	return string(scalar.AppendText(nil)), !v.source().field.Converted
}

// Sent starts to follow a command. The time is from just before its first byte
// was written, and codeblocks is the number in its CLTU, or 0.
func (m *Monitor) Sent(c Command, codeblocks int, at tai.Time) []Step {
	f := m.remember(c, at)
	m.flights = append(m.flights, f)
	if err := cmp.Or(m.Use(c.Rules), f.plan.fault, m.addChecks(f, codeblocks)); err != nil {
		m.end(f, Unverified, err.Error(), at)
		m.counters.forget(f, at)
		return m.takeSteps()
	}
	if effects := m.effectsOf(f, release, release, at); len(effects) > 0 {
		m.steps = append(m.steps, Step{ID: c.ID, Time: at, Stage: string(mdb.Release), Result: Passed, Effects: effects})
	}
	m.settle(f, at)
	return m.takeSteps()
}

// SentOther notes something that is no command, such as a part of a file, which may move the counters.
func (m *Monitor) SentOther(at tai.Time) {
	m.last = nil
	m.counters.disturb(at)
}

// Recall notes a command that was sent before this monitor was made, for its
// delay, its interlock and its successor. Older ones come first.
func (m *Monitor) Recall(c Command, outcome Outcome, at tai.Time) {
	// That this one went shows that the interlocks over it had been lifted.
	m.locks = slices.DeleteFunc(m.locks, func(f *flight) bool { return f.locks(c.Definition) })
	f := m.remember(c, at)
	f.outcome, f.doubtful = outcome, outcome == Unverified
	if outcome == Verified || outcome == Unchecked {
		f.reached = complete
	}
	m.unlock(f, at)
	if outcome != Verified && outcome != Rejected {
		m.counters.disturb(at)
	}
}

// Abandon stops following a command whose write failed. It may have gone, so its interlock stays.
func (m *Monitor) Abandon(id string, now tai.Time) {
	for _, f := range append(slices.Clone(m.flights), m.last) {
		if f != nil && f.ID == id {
			f.outcome, f.doubtful = Unverified, true
			m.counters.forget(f, now)
		}
	}
	m.takeSteps()
}

// ReleaseInterlocks lifts every interlock.
func (m *Monitor) ReleaseInterlocks(now tai.Time) { m.locks, m.unlocked = nil, now }

func (m *Monitor) remember(c Command, at tai.Time) *flight {
	f := &flight{Command: c, plan: c.Rules.planOf(c.Definition), sent: at, lastPass: at}
	if m.last = f; m.delayed == nil || f.delayEnds() > m.delayed.delayEnds() {
		m.delayed = f
	}
	if f.plan.interlock != nil {
		m.locks = append(m.locks, f)
		m.unlock(f, at)
	}
	return f
}

func (m *Monitor) takeSteps() (steps []Step) {
	m.flights = slices.DeleteFunc(m.flights, func(f *flight) bool { return f.outcome != "" })
	steps, m.steps = m.steps, nil
	return steps
}

func (m *Monitor) scene(c Command, now tai.Time) *scene {
	return &scene{m: m, arguments: c.Arguments, now: now, to: never}
}
