package decode

import (
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A pendingCheck waits for the end of its container, or for its check value.
type pendingCheck struct {
	check *check
	bits  bitSpan
	// first and last bound the samples that it answers for.
	first, last    int
	closed         bool // last is known, since their container has ended
	endsWithIt     bool // bits.end follows that container too
	tested, failed bool
	value          occurrence // the check value, if bits.data is set there
}

// openChecks lays out the start of a container's checks, once its size is known.
func (l *layout) openChecks(of *mdb.SequenceContainer) {
	if checks := l.containerChecks[of]; checks != nil {
		l.add(&checkOpener{checks, sizeOf(of) != nil})
	}
}

type checkOpener struct {
	checks []*check
	sized  bool
}

func (o *checkOpener) decode(d *Decoder) bool {
	for _, k := range o.checks {
		d.pending = append(d.pending, pendingCheck{check: k, bits: bitSpan{d.data, d.start, d.end}, first: d.scopeFirst, endsWithIt: !o.sized})
	}
	return true
}

// scopedCall lays out a referenced container so that its checks end where it does.
func (l *layout) scopedCall(target *mdb.SequenceContainer) {
	if !l.plan.checked {
		l.call(target)
		return
	}
	inner := &layout{compiler: l.compiler}
	inner.call(target)
	l.add(checkScope(inner.steps))
}

type checkScope []step

func (body checkScope) decode(d *Decoder) bool {
	outer, opened := d.scopeFirst, len(d.pending)
	d.scopeFirst = len(d.out.IDs)
	ok := d.run(body)
	for i := opened; i < len(d.pending); i++ {
		d.pending[i].close(len(d.out.IDs), d.position)
	}
	d.scopeFirst = outer
	return ok
}

// close tells a check where its container ends, unless an inner one has.
func (p *pendingCheck) close(last, end int) {
	if !p.closed && p.endsWithIt {
		p.bits.end = end
	}
	if !p.closed {
		p.last, p.closed = last, true
	}
}

// runJoined runs steps on joined segments, and tests their checks before those bytes are reused.
func (d *Decoder) runJoined(steps []step) {
	opened := len(d.pending)
	checkScope(steps).decode(d)
	for i := opened; i < len(d.pending); i++ {
		d.pending[i].test(d)
	}
}

func (p *pendingCheck) test(d *Decoder) (failed bool) {
	if !p.tested {
		p.tested, p.failed = true, !p.passes(d)
	}
	return p.failed
}

func sameBytes(a, b []byte) bool { return len(a) > 0 && len(b) > 0 && &a[0] == &b[0] }

// settleChecks flags the samples of each check that fails, and takes back what
// they left in cells and segments, so that no later packet is read by them.
func (d *Decoder) settleChecks() {
	out, end := d.out, d.end
	if d.reach > end { // the size was only that of a base's own entries
		end = d.length
	}
	for i := range d.pending {
		p := &d.pending[i]
		if p.close(len(out.IDs), end); p.test(d) {
			d.corrupt = true
			for at := p.first; at < p.last; at++ {
				out.Status[at] |= failedCheck
			}
		}
	}
	for i := 0; d.corrupt && i < len(d.assemblies); i++ {
		d.assemblies[i].abandon()
	}
	for at := 0; d.corrupt && at < len(out.IDs); at++ {
		if out.Status[at]&record.CheckFailed != 0 {
			copyCells(d.cells, d.trusted, d.plan.cellsOf[out.IDs[at]])
		}
	}
	for _, id := range out.IDs {
		copyCells(d.trusted, d.cells, d.plan.cellsOf[id])
	}
}

func copyCells(to, from []condition.Cell, cells []int) {
	for _, cell := range cells {
		condition.CopyCells(to[cell:cell+1], from[cell:cell+1])
	}
}
