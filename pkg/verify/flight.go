package verify

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// A flight is a command that was sent.
type flight struct {
	Command
	plan   *plan
	sent   tai.Time
	checks []*check // the database's and the expectations, in the order of their stages
	// codeblocks and verdict are the checks by counter. Either may be nil.
	codeblocks, verdict *check

	reached stage
	percent float64
	// lastPass is when a verifier last passed, or was missed where that is allowed.
	lastPass tai.Time
	outcome  Outcome
	// counted says that a counter has given a result that the outcome has yet to allow for.
	counted bool
	// doubtful says that it may not have been sent at all.
	doubtful bool
}

// A check is one verifier at work on one command.
type check struct {
	*verifier
	result Result // empty while it is pending
	// The window. Until it is placed, opens is never.
	opens, closes tai.Time
	// why is what the verifier last saw.
	why string
	// heldBefore says that the last values before the send would have passed too.
	heldBefore bool
	baseline   baseline
	// timed says that the StopTime algorithm has given its answer.
	timed bool
}

func (c *check) pending() bool { return c != nil && c.result == "" }

func (c *check) is(result Result) bool { return c != nil && c.result == result }

// missable reports whether a stage may be too brief for telemetry to show.
func (c *check) missable() bool { return c.stage == queued || c.stage == executing }

func (m *Monitor) addChecks(f *flight, codeblocks int) error {
	verifiers := slices.Clone(f.plan.verifiers)
	for _, e := range f.Expectations {
		v, err := f.Rules.expect(e)
		if err != nil {
			return err
		}
		verifiers = append(verifiers, v)
	}
	slices.SortStableFunc(verifiers, func(a, b *verifier) int { return cmp.Compare(a.stage, b.stage) })
	s := m.scene(f.Command, f.sent)
	for _, v := range verifiers {
		if v.applies.judge(s).truth != no {
			c := &check{verifier: v, opens: never, closes: never, why: "no telemetry for it came"}
			c.noteBefore(f, s)
			f.checks = append(f.checks, c)
		}
	}
	m.counters.add(f, codeblocks)
	return nil
}

// resolve records a check's result, and what follows from it for the command's other checks.
func (m *Monitor) resolve(f *flight, c *check, result Result, why string, at tai.Time) {
	c.result, c.why = result, why
	step := Step{ID: f.ID, Time: at, Stage: c.stage.String(), Verifier: c.Name, Result: result, Detail: why}
	if result == Failed {
		step.Stage = failed.String()
	}
	if result == Passed || result == Failed {
		step.Returned = m.returned(f, c, at)
	}
	own := c != f.codeblocks && c != f.verdict
	if result == Passed {
		m.skipEarlier(f, c, own, at)
		if percent, ok := m.progress(f, c, at); ok {
			f.percent, step.Percent = max(f.percent, percent), &percent
		}
		unfinished := func(other *check) bool { return other.pending() && other.stage == c.stage }
		if c.stage < complete && c.stage > f.reached && (c.stage == executing || !slices.ContainsFunc(f.all(), unfinished)) {
			step.Effects, f.reached = m.effectsOf(f, f.reached+1, c.stage, at), c.stage
		}
		m.unlock(f, at)
	}
	if own && c.stage < complete && (result == Passed || result == TimedOut) {
		f.lastPass = max(f.lastPass, at)
		for _, other := range f.checks {
			if result == Passed && other.pending() && other.opens != never && other.followsLast() {
				other.closes = max(other.closes, at.Add(other.Window.TimeToStopChecking))
			}
		}
	}
	m.steps = append(m.steps, step)
}

func (m *Monitor) skipEarlier(f *flight, passed *check, own bool, at tai.Time) {
	earlier := f.checks
	if !own {
		earlier = []*check{f.codeblocks}
	}
	for _, c := range earlier {
		if c.pending() && c.stage < passed.stage {
			m.resolve(f, c, Skipped, "the "+passed.stage.String()+" stage passed first", at)
		}
	}
}

func (f *flight) all() []*check { return append(slices.Clone(f.checks), f.codeblocks, f.verdict) }

// settle opens the windows whose turn has come, and ends the command if its checks say how.
func (m *Monitor) settle(f *flight, now tai.Time) {
	for f.outcome == "" {
		if outcome, why := m.conclude(f); outcome != "" {
			m.end(f, outcome, why, now)
		} else if !m.openWindows(f, now) {
			return
		}
	}
}

// conclude returns no outcome while the command's verification goes on.
func (m *Monitor) conclude(f *flight) (Outcome, string) {
	all := f.all()
	if at := slices.IndexFunc(all, func(c *check) bool { return c.is(Failed) }); at >= 0 {
		return Rejected, all[at].why
	}
	counter := f.verdict
	if m.counters.Accepted == "" {
		counter = f.codeblocks
	}
	var last *check // of the database's last stage, one that passed if any did
	var proved, waiting bool
	for _, c := range f.checks {
		switch {
		case c.is(TimedOut) && !c.missable():
			return Expired, c.lateness()
		case c.is(Unknown):
			return Unverified, c.why
		case c.stage != failed && (last == nil || c.stage > last.stage || !last.is(Passed)):
			last = c
		}
		proved = proved || c.is(Passed) && !c.heldBefore
		waiting = waiting || c.pending() && c.stage == complete
	}
	if last == nil || last.stage != complete {
		waiting = slices.ContainsFunc(all, (*check).pending)
	}
	switch {
	case counter.is(TimedOut):
		return Expired, counter.lateness()
	case waiting || counter.pending():
		return "", ""
	case last.is(TimedOut):
		return Expired, last.lateness()
	case counter.is(Unknown) && !proved:
		return Unverified, counter.why
	case f.verdict.is(Unknown) && !proved:
		return Unverified, f.verdict.why
	case last.is(Passed):
		return Verified, last.why
	case counter.is(Passed):
		return Verified, counter.why
	}
	return Unchecked, "it has no verifier that could show success"
}

func (c *check) lateness() string {
	return "the " + c.stage.String() + " stage was not seen in time: " + c.why
}

func (m *Monitor) end(f *flight, outcome Outcome, why string, at tai.Time) {
	step := Step{ID: f.ID, Time: at, Outcome: outcome, Detail: why}
	switch f.outcome = outcome; outcome {
	case Verified, Unchecked:
		step.Effects, f.reached = m.effectsOf(f, f.reached+1, complete, at), complete
	case Rejected:
		step.Effects = m.effectsOf(f, failed, failed, at)
	}
	m.unlock(f, at)
	m.steps = append(m.steps, step)
}
