package verify

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// longestWindow closes a window whose StopTime algorithm never answers, and bounds those that do.
const longestWindow = 24 * time.Hour

func (c *check) followsLast() bool { return c.start == nil && !c.Window.FromCommandRelease }

// awaitsEarlier reports whether a stage before the given one is still undecided.
func (f *flight) awaitsEarlier(than stage) bool {
	begun := slices.ContainsFunc(f.checks, func(c *check) bool { return c.stage == executing && c.is(Passed) })
	return slices.ContainsFunc(f.checks, func(c *check) bool {
		return c.pending() && c.stage < than && (c.stage != executing || !begun)
	})
}

// closesAt is c.closes, except that a failure is looked for until the last verifier that it counts from has passed.
func (f *flight) closesAt(c *check) tai.Time {
	if c.stage == failed && c.followsLast() && f.awaitsEarlier(complete) {
		return never
	}
	return c.closes
}

// openWindows places each window that can be placed, and judges it by the
// telemetry at hand. It reports whether that decided a check.
func (m *Monitor) openWindows(f *flight, now tai.Time) bool {
	before := len(m.steps)
	for _, c := range f.checks {
		switch {
		case !c.pending() || c.closes != never:
			continue
		case c.start != nil:
			c.closes = f.sent.Add(longestWindow)
			m.runWindow(f, c, now)
		case !c.followsLast() || c.stage == failed:
			c.opens, c.closes = f.sent.Add(c.Window.TimeToStartChecking), f.sent.Add(c.Window.TimeToStopChecking)
		case !f.awaitsEarlier(c.stage):
			c.opens, c.closes = f.lastPass.Add(c.Window.TimeToStartChecking), f.lastPass.Add(c.Window.TimeToStopChecking)
			m.look(f, c, m.inHand, now)
		}
	}
	return len(m.steps) > before
}

// runWindow asks the CheckWindowAlgorithms that have not answered yet.
func (m *Monitor) runWindow(f *flight, c *check, now tai.Time) {
	ask := func(a *algorithm) (tai.Time, bool) {
		answer, found, err := a.run(m.scene(f.Command, now), f.SequenceCount)
		if found.doubt != "" {
			return 0, false
		}
		switch answer := answer.(type) {
		case nil:
		case bool:
			return max(now, f.sent), answer
		case float64:
			if !math.IsNaN(answer) {
				return f.sent.Add(time.Duration(min(max(answer, 0), longestWindow.Seconds()) * float64(time.Second))), true
			}
			err = fmt.Errorf("the algorithm %s gave NaN", a.name)
		default:
			err = fmt.Errorf("the algorithm %s gave %v, not seconds or a boolean", a.name, answer)
		}
		if err != nil && c.pending() {
			m.resolve(f, c, Unknown, err.Error(), now)
		}
		return 0, false
	}
	if c.opens == never {
		if at, ok := ask(c.start); ok {
			c.opens = at
		}
	}
	if !c.timed {
		if at, ok := ask(c.stop); ok {
			c.closes, c.timed = at, true
		}
	}
}

func (m *Monitor) deadline(f *flight) tai.Time {
	at := m.counters.deadline(f)
	for _, c := range f.checks {
		if c.pending() {
			at = min(at, f.closesAt(c))
		}
	}
	return at
}

// expire closes the windows that ended before a time, the earliest first.
func (m *Monitor) expire(f *flight, through tai.Time) {
	for f.outcome == "" {
		var first *check
		for _, c := range f.checks {
			if c.pending() && f.closesAt(c) < through && (first == nil || c.closes < first.closes) {
				first = c
			}
		}
		switch {
		case first == nil:
			return
		case first.stage == failed:
			m.resolve(f, first, Clear, first.why, first.closes)
		case first.baseline.late:
			m.resolve(f, first, Unknown, first.change.source().name+" had no fresh value before the send, so its change is not known", first.closes)
		default:
			m.resolve(f, first, TimedOut, first.why, first.closes)
		}
		m.settle(f, max(first.closes, f.lastPass))
	}
}
