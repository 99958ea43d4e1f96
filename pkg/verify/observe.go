package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// observe shows the packet in hand to a command's verifiers.
func (m *Monitor) observe(f *flight, t *Telemetry) {
	if f.outcome != "" {
		return
	}
	before := len(m.steps)
	// Failure comes first, so that a packet which shows both sets off no effect of success.
	rejected := f.verdict.is(Failed)
	for _, c := range f.checks {
		if c.stage == failed {
			m.show(f, c, t)
			rejected = rejected || c.is(Failed)
		}
	}
	for _, c := range f.checks {
		if c.stage != failed && !rejected {
			m.show(f, c, t)
		}
	}
	if len(m.steps) > before || f.counted {
		f.counted = false
		m.settle(f, t.Received)
	}
}

func (m *Monitor) show(f *flight, c *check, t *Telemetry) {
	r := &m.readings
	if c.is(Passed) && c.percent != nil && c.percent.renewed(r) {
		if percent, ok := m.progress(f, c, t.Received); ok && percent != f.percent {
			f.percent = percent
			m.steps = append(m.steps, Step{ID: f.ID, Time: t.Received, Stage: c.stage.String(), Verifier: c.Name, Result: Progress, Percent: &percent})
			m.unlock(f, t.Received)
		}
	}
	if !c.pending() {
		return
	}
	if c.start != nil && (c.start.renewed(r) || c.stop.renewed(r)) {
		m.runWindow(f, c, t.Received)
	}
	switch {
	case !c.pending():
	case c.match != nil && !c.match.renewed(r), c.change != nil && !c.change.renewed(r), c.script != nil && !c.script.renewed(r):
	case t.Received <= f.sent:
		// The packet was read late. It is part of how things stood at the send.
		c.noteBefore(f, m.scene(f.Command, f.sent))
	default:
		m.look(f, c, t, t.Received)
	}
}

// noteBefore records what a verifier would see at the send.
func (c *check) noteBefore(f *flight, s *scene) {
	s.to = s.now
	switch {
	case c.match != nil:
		c.heldBefore = c.match.judge(s).truth == yes
	case c.script != nil:
		answer, _, _ := c.script.run(s, f.SequenceCount) // a failure shows when it runs in its window
		c.heldBefore = answer == true
	case c.change != nil:
		scalar, found := c.change.read(s)
		c.baseline = baseline{value: scalar, known: found.doubt == ""}
	}
}

// look judges a check by the telemetry in its window. The packet in hand may be nil.
func (m *Monitor) look(f *flight, c *check, t *Telemetry, now tai.Time) {
	s := m.scene(f.Command, now)
	s.from, s.to = max(c.opens, f.sent+1), f.closesAt(c)
	var holds bool
	switch {
	case c.opens == never:
	case c.containers != nil:
		corrupt := func(status record.Status) bool { return status&record.CheckFailed != 0 }
		if t != nil && t.Received >= s.from && t.Received <= s.to && c.containers[t.Values.Container] && !slices.ContainsFunc(t.Values.Status, corrupt) {
			holds, c.why = true, t.Values.Container+" was received"
		}
	case c.script != nil:
		holds = m.runScript(f, c, s)
	case c.change != nil:
		holds = m.changed(f, c, s)
	default:
		j := c.match.judge(s)
		if holds = j.truth == yes && j.evidence; now >= s.from && now <= s.to || holds {
			c.why = j.why
		}
	}
	if holds && c.heldBefore {
		c.why += " (as it was before the send)"
	}
	if holds && c.stage == failed {
		m.resolve(f, c, Failed, c.why, now)
	} else if holds {
		m.resolve(f, c, Passed, c.why, now)
	}
}

// A baseline is what a ParameterValueChange counts from.
type baseline struct {
	value record.Scalar
	known bool
	// late says that it is from after the send, so the change may have been missed.
	late bool
	// claimed is the part of the change that has verified other commands.
	claimed float64
}

func (m *Monitor) changed(f *flight, c *check, s *scene) bool {
	scalar, found := c.change.read(s)
	if found.doubt != "" || !found.evidence {
		return false
	}
	if !c.baseline.known {
		c.baseline = baseline{value: scalar, known: true, late: true}
		return false
	}
	wanted, name := c.ValueChange.Change, c.change.source().name
	change := difference(c.baseline.value, scalar)
	if bits := c.change.wrapBits(); bits > 0 && change*wanted < 0 {
		// A step back is a wrap only if the commands under way account for it. Otherwise it is a reset.
		if wrapped := change + math.Copysign(math.Ldexp(1, bits), wanted); math.Abs(wrapped) <= math.Abs(c.baseline.claimed+wanted*float64(len(m.flights))) {
			change = wrapped
		}
	}
	c.why = fmt.Sprintf("%s went from %s to %s (needs a change of %v)", name, c.change.text(c.baseline.value), c.change.text(scalar), wanted)
	if c.baseline.claimed != 0 {
		c.why += fmt.Sprintf(", of which %v verified other commands", c.baseline.claimed)
	}
	// The allowance lets 0.1 + 0.2 make 0.3.
	if change -= c.baseline.claimed; change == 0 || wanted != 0 && change/wanted < 1-1e-9 {
		return false
	}
	for _, other := range m.flights {
		for _, rival := range other.checks {
			if other != f && other.sent < s.now && rival.pending() && rival.change != nil && rival.stage == c.stage && rival.change.source().name == name {
				rival.baseline.claimed += wanted
			}
		}
	}
	return true
}

// difference is exact for integers that are close together, however large.
func difference(from, to record.Scalar) float64 {
	switch {
	case number.IsFloat(to.Kind):
		return math.Float64frombits(to.Word) - math.Float64frombits(from.Word)
	case to.Kind == record.Time:
		return float64(int64(to.Word-from.Word)) / 1e9
	}
	return float64(int64(to.Word - from.Word))
}

func (m *Monitor) afterSend(f *flight, now tai.Time) *scene {
	s := m.scene(f.Command, now)
	s.from = f.sent + 1
	return s
}

func (m *Monitor) progress(f *flight, c *check, now tai.Time) (percent float64, ok bool) {
	if c.PercentComplete == nil {
		return 0, false
	}
	if c.percent == nil {
		return c.PercentComplete.Fixed, true
	}
	scalar, found := c.percent.read(m.afterSend(f, now))
	dynamic := c.PercentComplete.Dynamic
	return min(max(number.Float(scalar.Kind, scalar.Word)*dynamic.Slope+dynamic.Intercept, 0), 100), found.doubt == ""
}

func (m *Monitor) returned(f *flight, c *check, now tai.Time) string {
	if c.returned == nil {
		return ""
	}
	scalar, found := c.returned.read(m.afterSend(f, now))
	if found.doubt != "" {
		return "nothing, since " + found.doubt
	}
	return c.returned.source().name + "=" + c.returned.text(scalar)
}
