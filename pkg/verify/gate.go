package verify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Check says whether a command may be sent now. It has been next in line since the given time,
// from which its constraints' timeOuts count. Whether a person must agree is a matter of its Significance.
func (m *Monitor) Check(c Command, mode Mode, since, now tai.Time) Verdict {
	p := c.Rules.planOf(c.Definition)
	if err := cmp.Or(p.fault, m.Use(c.Rules), p.allows(c.Definition.Name, mode)); err != nil {
		return Verdict{Reason: err.Error(), Lasting: true}
	}
	for _, e := range c.Expectations {
		if err := c.Rules.Validate(e); err != nil {
			return Verdict{Reason: "what is expected of it cannot be checked: " + err.Error(), Lasting: true}
		}
	}
	if v := m.checkPredecessor(c, p); v.Decision != Allow {
		return v
	}
	if v := m.checkInterlocks(c); v.Decision != Allow {
		return v
	}
	// A constraint's time does not run while something else holds the command back.
	since = max(since, m.unlocked)
	if d := m.delayed; d != nil && d.plan.handling.Delay > 0 {
		if since = max(since, d.delayEnds()); now < d.delayEnds() {
			return Verdict{Decision: Wait, Until: d.delayEnds(), Reason: fmt.Sprintf("%s needs a delay of %s after it", d.Definition.Name, d.plan.handling.Delay)}
		}
	}
	if v := m.checkConstraints(c, p, since, now); v.Decision != Allow {
		return v
	}
	if until := m.counters.unsettled(now); until != 0 {
		return Verdict{Decision: Wait, Until: until, Reason: "the command counters may still move for something sent earlier"}
	}
	if s := m.Significance(c, now); s != nil && s.ConsequenceLevel == mdb.ForbiddenConsequence {
		return Verdict{Reason: strings.TrimSuffix(c.Definition.Name+" is forbidden: "+s.ReasonForWarning, ": ")}
	}
	return Verdict{Decision: Allow}
}

func (p *plan) allows(name string, mode Mode) error {
	var needs []string
	if p.handling.InitOnly {
		needs = append(needs, string(Init))
	}
	if p.handling.TestOnly {
		needs = append(needs, string(Test))
	}
	if len(needs) > 0 && !slices.Contains(needs, string(mode)) {
		return fmt.Errorf("%s is only for the %s mode, and the command mode is %s", name, strings.Join(needs, " or "), cmp.Or(mode, Flight))
	}
	return nil
}

func (m *Monitor) checkPredecessor(c Command, p *plan) Verdict {
	if p.predecessor == nil {
		return Verdict{Decision: Allow}
	}
	// By name, since the last command may be of another database version.
	isIt := func(a *mdb.MetaCommand) bool { return a.QualifiedName == p.predecessor.QualifiedName }
	need := fmt.Sprintf("%s must come straight after %s", c.Definition.Name, p.predecessor.Name)
	switch last := m.last; {
	case last == nil:
		return Verdict{Reason: need + ", which was not the last thing sent"}
	case !slices.ContainsFunc(last.Definition.Lineage(), isIt):
		return Verdict{Reason: need + ", and the last command was " + last.Definition.Name}
	case last.outcome == Rejected:
		return Verdict{Reason: need + ", which failed"}
	case last.doubtful:
		return Verdict{Reason: need + ", whose outcome is unknown"}
	}
	return Verdict{Decision: Allow}
}

func (m *Monitor) checkInterlocks(c Command) Verdict {
	verdict := Verdict{Decision: Allow}
	for _, f := range m.locks {
		if !f.locks(c.Definition) {
			continue
		}
		reason := fmt.Sprintf("the interlock of %s waits for its %s stage", f.Definition.Name, stageOf(f.plan.interlock.VerificationToWaitFor, complete))
		if f.outcome != "" {
			return Verdict{Reason: fmt.Sprintf("%s, but its verification ended as %s; an operator must lift the interlock", reason, f.outcome)}
		}
		verdict = Verdict{Decision: Wait, Reason: reason}
	}
	return verdict
}

func (f *flight) delayEnds() tai.Time { return f.sent.Add(f.plan.handling.Delay) }

// locks reports whether a command is in the scope of f's interlock.
func (f *flight) locks(command *mdb.MetaCommand) bool {
	return strings.HasPrefix(command.QualifiedName, cmp.Or(f.plan.interlock.ScopeToSpaceSystem, f.Definition.System).QualifiedName+"/")
}

// unlock lifts f's interlock if f has come far enough.
func (m *Monitor) unlock(f *flight, now tai.Time) {
	at := slices.Index(m.locks, f)
	if at < 0 {
		return
	}
	wanted := stageOf(f.plan.interlock.VerificationToWaitFor, complete)
	lifted := f.reached >= wanted
	if percent := f.plan.interlock.VerificationProgressPercentage; percent != nil && (wanted == queued || wanted == executing) {
		lifted = f.reached == complete || lifted && f.percent >= *percent
	} else if wanted == failed {
		lifted = f.reached == complete || f.outcome == Rejected
	}
	if lifted {
		m.locks, m.unlocked = slices.Delete(m.locks, at, at+1), max(m.unlocked, now)
	}
}

func (m *Monitor) checkConstraints(c Command, p *plan, since, now tai.Time) Verdict {
	verdict, s := Verdict{Decision: Allow}, m.scene(c, now)
	for _, constraint := range p.constraints {
		if constraint.applies.judge(s).truth == no {
			continue
		}
		j := constraint.match.judge(s)
		if j.truth == yes {
			continue
		}
		patience, reason := constraint.TimeOut, "a transmission constraint is not met: "+j.why
		if j.passing {
			patience = max(patience, m.options.MaxAge)
		}
		switch until := since.Add(patience); {
		case patience <= 0:
			return Verdict{Reason: reason}
		case now >= until:
			return Verdict{Reason: fmt.Sprintf("%s, after a wait of %s", reason, patience)}
		case verdict.Decision == Allow || until < verdict.Until:
			verdict = Verdict{Decision: Wait, Reason: reason, Until: until}
		}
	}
	return verdict
}

// severities has the levels from least to most. A mission's own levels could mean anything, so they rank high.
var severities = []mdb.ConsequenceLevel{
	mdb.NormalConsequence, mdb.WatchConsequence, mdb.WarningConsequence, mdb.User1Consequence, mdb.User2Consequence,
	mdb.VitalConsequence, mdb.CriticalConsequence, mdb.ForbiddenConsequence,
}

func severity(s *mdb.Significance) int {
	if s == nil {
		return -1
	}
	return slices.Index(severities, s.ConsequenceLevel)
}

// Significance returns the significance that a command has now, or nil if it has none. Where
// a context cannot be judged, it is the most severe that could apply. A hazardous command is at least critical.
func (m *Monitor) Significance(c Command, now tai.Time) *mdb.Significance {
	p, s := c.Rules.planOf(c.Definition), m.scene(c, now)
	settled := p.significance
	var possible *mdb.Significance
	for _, context := range p.contexts {
		j := context.match.judge(s)
		if j.truth == yes {
			settled = context.significance
			break
		}
		if j.truth == unsure && severity(context.significance) > severity(possible) {
			possible = new(*context.significance)
			possible.ReasonForWarning = strings.TrimSpace(possible.ReasonForWarning + " (assumed, since " + j.why + ")")
		}
	}
	if severity(possible) > severity(settled) {
		settled = possible
	}
	if least := (&mdb.Significance{ConsequenceLevel: mdb.CriticalConsequence, ReasonForWarning: "it is hazardous"}); p.handling.Hazardous && severity(settled) < severity(least) {
		return least
	}
	return settled
}
