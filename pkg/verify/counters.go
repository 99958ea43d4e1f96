package verify

import (
	"fmt"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// counters verify commands by what a spacecraft counts (WISE ICD, TDRSS_TC).
// A count does not say which command it is for. So the commands under way are
// judged together, once the counts add up to all of them: if one of two is lost,
// the other's count must not verify it.
type counters struct {
	Counters
	rules *Rules
	fault error

	blocks, accepts, rejects counter
	codeblocks, verdicts     ledger
	// quiet is when nothing that the ledgers do not list can move the counters any more.
	quiet tai.Time
}

// A counter is one parameter, and its last good sample.
type counter struct {
	name    string
	reading *reading
	mask    uint64
	last    sample
}

// A ledger lists the commands that have yet to be counted, oldest first.
type ledger struct {
	entries []entry
	total   uint64
	// marks has, for each count so far, Passed, Failed or, where both counters moved at once, Unknown.
	marks []Result
}

type entry struct {
	flight *flight
	check  *check
	weight uint64
}

func (cs *counters) use(rules *Rules, r *readings) {
	cs.rules, cs.fault = rules, nil
	for c, name := range map[*counter]string{&cs.blocks: cs.Codeblocks, &cs.accepts: cs.Accepted, &cs.rejects: cs.Rejected} {
		if name == "" {
			continue
		}
		v, err := rules.single(name)
		if err == nil && v.wrapBits() == 0 {
			err = fmt.Errorf("%s is not an integer with an integer encoding and no calibrator", v.source().name)
		}
		if err != nil {
			cs.fault = fmt.Errorf("the command counter %s: %w", name, err)
			continue
		}
		if mask := ^uint64(0) >> (64 - min(v.wrapBits(), 64)); c.name != v.source().name || c.mask != mask {
			*c = counter{name: v.source().name, reading: r.of(v.source().name, 1), mask: mask}
			if samples := c.reading.samples; len(samples) > 0 && samples[0].flaw(false) == "" {
				c.last = samples[0]
			}
		}
	}
}

// settling is how long a count is taken to need, from the send to its telemetry.
func (cs *counters) settling() time.Duration { return cs.Window / 10 }

func (cs *counters) disturb(at tai.Time) { cs.quiet = max(cs.quiet, at.Add(cs.settling())) }

// unsettled returns until when it is worth waiting for counts that the next command could start from, or 0.
func (cs *counters) unsettled(now tai.Time) tai.Time {
	until := cs.quiet.Add(cs.settling())
	for _, c := range []*counter{&cs.blocks, &cs.accepts, &cs.rejects} {
		if c.last.field != nil && !c.last.staleAt(now) && c.last.received < cs.quiet && now < until {
			return until
		}
	}
	return 0
}

func (cs *counters) add(f *flight, codeblocks int) {
	enter := func(l *ledger, name string, at stage, weight int) *check {
		c := &check{verifier: &verifier{CommandVerifier: &mdb.CommandVerifier{}, stage: at}}
		c.Name, l.entries = name, append(l.entries, entry{f, c, uint64(weight)})
		return c
	}
	if cs.Codeblocks != "" && codeblocks > 0 {
		f.codeblocks = enter(&cs.codeblocks, "codeblock counter", received, codeblocks)
	}
	if cs.Accepted != "" {
		f.verdict = enter(&cs.verdicts, "accept counter", accepted, 1)
	} else if cs.Rejected != "" {
		f.verdict = enter(&cs.verdicts, "reject counter", failed, 1)
	}
}

// forget takes out a command that may or may not be counted.
func (cs *counters) forget(f *flight, now tai.Time) {
	for _, l := range []*ledger{&cs.codeblocks, &cs.verdicts} {
		l.entries = slices.DeleteFunc(l.entries, func(e entry) bool { return e.flight == f })
		if len(l.entries) == 0 {
			l.total, l.marks = 0, nil
		}
	}
	cs.disturb(now)
}

// A move is what the packet in hand did to a counter.
type move struct {
	by   uint64
	from sample
	*counter
}

func (c *counter) step(r *readings) (move, bool) {
	if c.reading == nil || c.reading.packet != r.packet || c.reading.samples[0].flaw(false) != "" {
		return move{}, false
	}
	from := c.last
	c.last = c.reading.samples[0]
	return move{(c.last.raw.Word - from.raw.Word) & c.mask, from, c}, true
}

// count enters the packet in hand in the ledgers.
func (m *Monitor) count(now tai.Time) {
	cs := &m.counters
	if blocks, ok := cs.blocks.step(&m.readings); ok {
		m.enter(&cs.codeblocks, now, Passed, blocks)
	}
	accepts, accepted := cs.accepts.step(&m.readings)
	rejects, rejected := cs.rejects.step(&m.readings)
	switch {
	case accepted && rejected && accepts.by > 0 && rejects.by > 0:
		m.enter(&cs.verdicts, now, Unknown, accepts, rejects)
	case accepted && (!rejected || rejects.by == 0):
		m.enter(&cs.verdicts, now, Passed, accepts)
	case rejected:
		m.enter(&cs.verdicts, now, Failed, rejects)
	}
}

func (m *Monitor) enter(l *ledger, now tai.Time, mark Result, moves ...move) {
	var due int // the entries that were sent before the packet came
	var expected, by uint64
	for ; due < len(l.entries) && l.entries[due].flight.sent < now; due++ {
		expected += l.entries[due].weight
	}
	if due == 0 {
		return
	}
	doubt := ""
	for _, move := range moves {
		switch by += min(move.by, expected+1); {
		case move.from.field == nil || move.from.staleAt(l.entries[0].flight.sent):
			doubt = move.name + " had no fresh value before the send"
		case move.from.received < m.counters.quiet && move.by > 0:
			doubt = move.name + " may have moved for something else that was sent"
		case l.total+by > expected:
			doubt = fmt.Sprintf("%s went from %d to %d, which is more than was sent: it was reset, or something else is commanding",
				move.name, move.from.raw.Word&move.mask, move.last.raw.Word&move.mask)
		}
	}
	if doubt != "" {
		// Extra codeblocks, such as those of a frame sent again, cast no doubt on the accept counter.
		if l == &m.counters.verdicts || m.counters.Accepted == "" {
			m.counters.disturb(l.entries[due-1].flight.sent)
		}
		m.close(l, due, now, func(int) (Result, string) { return Unknown, doubt })
		return
	}
	l.total, l.marks = l.total+by, append(l.marks, slices.Repeat([]Result{mark}, int(by))...)
	if l.total < expected {
		return
	}
	marks, cs := l.marks, &m.counters
	m.close(l, due, now, func(i int) (Result, string) {
		switch {
		case l == &cs.codeblocks:
			return Passed, fmt.Sprintf("%s counted its %d codeblocks", cs.blocks.name, l.entries[i].weight)
		case marks[i] == Passed:
			return Passed, cs.accepts.name + " counted it"
		case marks[i] == Failed:
			return Failed, "the spacecraft rejected it: " + cs.rejects.name + " counted it"
		}
		return Unknown, "of the commands sent together some were accepted and some rejected, and the counters do not say which"
	})
}

// close gives the first entries their results, and starts the count afresh.
func (m *Monitor) close(l *ledger, count int, now tai.Time, result func(i int) (Result, string)) {
	for i, e := range l.entries[:count] {
		if e.flight.outcome == "" && e.check.pending() {
			r, why := result(i)
			m.resolve(e.flight, e.check, r, why, now)
			e.flight.counted = true
		}
	}
	l.entries, l.total, l.marks = slices.Delete(l.entries, 0, count), 0, nil
}

// closes returns when a ledger's first window ends. While the counts are moving, that is the last command's.
func (l *ledger) closes(window time.Duration) tai.Time {
	switch {
	case len(l.entries) == 0:
		return never
	case l.total == 0:
		return l.entries[0].flight.sent.Add(window)
	}
	return l.entries[len(l.entries)-1].flight.sent.Add(window)
}

func (cs *counters) deadline(f *flight) tai.Time {
	at := never
	if f.codeblocks.pending() {
		at = max(cs.codeblocks.closes(cs.Window), f.sent.Add(cs.Window))
	}
	if f.verdict.pending() {
		at = min(at, max(cs.verdicts.closes(cs.Window), f.sent.Add(cs.Window)))
	}
	return at
}

func (m *Monitor) expireCounts(through tai.Time) {
	cs := &m.counters
	for _, l := range []*ledger{&cs.codeblocks, &cs.verdicts} {
		for at := l.closes(cs.Window); at < through; at = l.closes(cs.Window) {
			count, result, why := 1, TimedOut, "the spacecraft did not count it"
			switch watched := cs.watched(l); {
			case l.total > 0 && len(l.entries) == 1:
				why = fmt.Sprintf("the spacecraft counted %d of its %d codeblocks", l.total, l.entries[0].weight)
			case l.total > 0:
				count, result = len(l.entries), Unknown
				why = fmt.Sprintf("the counts fall short for %d commands sent together, and do not say which was missed", count)
			case watched.last.received <= l.entries[0].flight.sent:
				why = watched.name + " was not received after the send"
				cs.quiet = max(cs.quiet, at) // the count may be in the next sample, however late
			}
			if result == TimedOut && cs.watched(l) == &cs.rejects {
				result = Clear
			}
			m.close(l, count, at, func(int) (Result, string) { return result, why })
			for _, f := range m.flights {
				if f.counted {
					f.counted = false
					m.settle(f, at)
				}
			}
		}
	}
}

// watched returns the counter that a ledger waits for.
func (cs *counters) watched(l *ledger) *counter {
	switch {
	case l == &cs.codeblocks:
		return &cs.blocks
	case cs.Accepted != "":
		return &cs.accepts
	}
	return &cs.rejects
}
