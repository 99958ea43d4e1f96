package decode

import (
	"math"
	"math/bits"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// algorithmPlan is the part of a Plan that derives values.
type algorithmPlan struct {
	// algorithms is in the order of running: each after those whose outputs it uses.
	algorithms []*algorithm
	// onField lists, by field id, what a sample triggers.
	onField  [][]fieldTrigger
	onPeriod []periodTrigger
	locals   *localPlan
	frame    framePlan
	// criteria are the conditions that are scripts.
	criteria []condition.Script
}

// An algorithm has either math or script.
type algorithm struct {
	from     *mdb.Algorithm
	math     *calibrate.Math
	operands []int // the cells that math reads
	script   *scriptCall
	outputs  []*valuePart
	// interval is the span of packet time in which it may run once, or 0.
	interval time.Duration
}

type fieldTrigger struct {
	record.Selection
	algorithm int
}

type periodTrigger struct {
	period    time.Duration
	algorithm int
}

// algorithmState is the part of a Decoder that derives values.
type algorithmState struct {
	triggered []uint64 // a bit for each algorithm
	runs      []algorithmRuns
	clock     packetClock
	incidents []Incident
	// channels has a bit for each virtual channel that the packet's containers allow.
	channels uint64
	localState
}

// algorithmRuns is what an algorithm keeps from one run to the next.
type algorithmRuns struct {
	// Last is the packet time of its last run, if its rate is limited.
	Last int64 `json:"last,omitempty,string"`
	// Memory holds a script's global variables.
	Memory string `json:"memory,omitempty"`
	script.Backoff
}

// packetClock is the latest packet time. Once a packet has given its own time,
// receive times no longer count, since the two may be far apart.
type packetClock struct {
	Now        int64 `json:"now,string"`
	Started    bool  `json:"started"`
	FromPacket bool  `json:"from_packet"`
}

// maxDisorder is how late a packet may be before the clock is taken to have been set back.
const maxDisorder = time.Minute

// advance reports whether the packet's time counts.
func (c *packetClock) advance(at tai.Time, fromPacket bool) bool {
	if !fromPacket && (c.FromPacket || at == 0) {
		return false
	}
	if now := int64(at); !c.Started || fromPacket != c.FromPacket || now > c.Now || now < c.Now-int64(maxDisorder) {
		*c = packetClock{Now: now, Started: true, FromPacket: fromPacket}
	}
	return true
}

func sameInterval(a, b int64, interval time.Duration) bool {
	return a/int64(interval) == b/int64(interval)
}

func (d *Decoder) resetAlgorithms() {
	n := len(d.plan.algorithms)
	d.algorithmState = algorithmState{triggered: make([]uint64, (n+63)/64), runs: make([]algorithmRuns, n)}
}

// beginPacket runs before a packet's first entry.
func (d *Decoder) beginPacket() {
	d.channels = 0
	if len(d.unannounced) > 0 {
		d.announceSettings()
	}
	if len(d.plan.frame.fields) > 0 {
		d.readFrame()
	}
}

// runAlgorithms runs after a packet's last entry.
func (d *Decoder) runAlgorithms() {
	if d.from.Framed {
		d.checkFrame()
	}
	for _, criterion := range d.plan.criteria {
		if err := criterion.TakeFailure(d.cells); err != nil {
			d.algorithmFailed(criterion.Name, err)
		}
	}
	if len(d.plan.algorithms) == 0 {
		return
	}
	before := d.clock
	timed := d.clock.advance(d.out.Time, d.out.TimeFromPacket)
	if d.clock != before {
		for _, t := range d.plan.onPeriod {
			if !before.Started || !sameInterval(before.Now, d.clock.Now, t.period) {
				d.trigger(t.algorithm)
			}
		}
	}
	d.runDue(timed)
}

func (d *Decoder) trigger(algorithm int) { d.triggered[algorithm/64] |= 1 << (algorithm % 64) }

// runDue runs, once each, the algorithms that the samples in hand and their own outputs trigger.
func (d *Decoder) runDue(timed bool) {
	sample, index := d.triggerFrom(0, 0)
	for word := range d.triggered {
		for d.triggered[word] != 0 {
			bit := bits.TrailingZeros64(d.triggered[word])
			d.runAlgorithm(64*word+bit, timed)
			sample, index = d.triggerFrom(sample, index)
			d.triggered[word] &^= 1 << bit
		}
	}
}

// triggerFrom goes through the output from a sample, whose array indexes start at index, and returns the end.
func (d *Decoder) triggerFrom(sample, index int) (int, int) {
	out := d.out
	for i, id := range out.IDs[sample:] {
		first := index
		if index < len(out.Indexes) {
			index += d.plan.dict.Fields[id].Dimensions
		}
		for _, t := range d.plan.onField[id] {
			if t.Covers(out.Indexes[first:index]) && out.Status[sample+i]&record.CheckFailed == 0 {
				d.trigger(t.algorithm)
			}
		}
	}
	return len(out.IDs), index
}

func (d *Decoder) runAlgorithm(number int, timed bool) {
	a, runs := d.plan.algorithms[number], &d.runs[number]
	for _, cell := range a.operands {
		if !d.cells[cell].Known {
			return
		}
	}
	if a.interval > 0 && timed {
		if runs.Last != 0 && sameInterval(runs.Last, d.clock.Now, a.interval) {
			return
		}
		runs.Last = d.clock.Now
	}
	if a.script != nil {
		d.runScript(a, runs)
		return
	}
	result, ok := a.math.Apply(0, d.cells)
	if !ok {
		result = math.NaN()
	}
	to := a.outputs[0].target
	word, fits := numberWord(to.scalar.value, result)
	sample := to.sample(word)
	if !ok || !fits {
		sample.status = record.NoValue | flagNaN(result)
	}
	d.emitDerived(sample)
}

// containerMark is the last step of a container that triggers algorithms or names its virtual channels.
type containerMark struct {
	algorithms []int
	channels   uint64
}

func (m *containerMark) decode(d *Decoder) bool {
	if d.probing {
		return true
	}
	d.channels |= m.channels
	for _, algorithm := range m.algorithms {
		d.trigger(algorithm)
	}
	return true
}

func (l *layout) mark(from *mdb.SequenceContainer) {
	if mark := l.marks[from]; mark != nil {
		l.add(mark)
	}
}

// savedAlgorithms is algorithmState in a checkpoint.
type savedAlgorithms struct {
	Clock       packetClock              `json:"clock,omitzero"`
	Runs        map[string]algorithmRuns `json:"runs,omitempty"`
	Settings    map[string]string        `json:"settings,omitempty"`
	Unannounced []string                 `json:"unannounced,omitempty"`
}

func (d *Decoder) saveAlgorithms() savedAlgorithms {
	saved := savedAlgorithms{Clock: d.clock, Runs: map[string]algorithmRuns{}, Settings: d.settings, Unannounced: d.unannounced}
	for i, runs := range d.runs {
		if runs != (algorithmRuns{}) {
			saved.Runs[d.plan.algorithms[i].from.QualifiedName] = runs
		}
	}
	return saved
}

func (d *Decoder) restoreAlgorithms(saved savedAlgorithms) {
	d.resetAlgorithms()
	d.clock, d.settings, d.unannounced = saved.Clock, saved.Settings, saved.Unannounced
	for i, a := range d.plan.algorithms {
		d.runs[i] = saved.Runs[a.from.QualifiedName]
	}
	d.restoreSettings()
}
