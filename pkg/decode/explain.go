package decode

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Explanation says how one packet was decoded.
type Explanation struct {
	Outcome Outcome
	// Places has one element for each sample.
	Places []Place
	// Decisions is in the order in which they were made. It holds the first 100,000.
	Decisions []Decision
}

// Place says which bits gave a sample. Bit 0 is the most significant of the first byte.
type Place struct {
	// Container holds the sample's entry. It is empty for a sample that no
	// bits gave, such as the output of an algorithm.
	Container string `json:"container,omitempty"`
	Bit       int    `json:"bit"`
	Size      int    `json:"size"`
	// Joined says that Bit counts in what was joined from segments, not in the packet.
	Joined bool `json:"joined,omitempty"`
	// Depth is that of the decision for its container, plus one.
	Depth int `json:"depth"`
}

// Decision is a container, a message, an entry or a segment that was taken or passed over.
type Decision struct {
	// Kind is "container", "message", "entry" or "segment".
	Kind  string `json:"kind"`
	Name  string `json:"name"`
	Taken bool   `json:"taken"`
	// Reason is for people. It is empty if there was nothing to test.
	Reason string `json:"reason,omitempty"`
	// Depth counts the containers that it lies under.
	Depth int `json:"depth"`
	// Sample is the number of samples before it.
	Sample int `json:"sample"`
}

const maxDecisions = 100_000

// Explain is DecodeFrom, and also says why. It is slower, and allocates.
func (d *Decoder) Explain(origin Origin, packet []byte, received tai.Time, out *record.Values) Explanation {
	t := &tracer{reasons: map[*container]string{}}
	d.trace = t
	t.Outcome = d.DecodeFrom(origin, packet, received, out)
	d.trace = nil
	t.pad(len(out.IDs))
	return t.Explanation
}

// A tracer builds an Explanation as a decoder works.
type tracer struct {
	Explanation
	container string
	joined    int
	reasons   map[*container]string // why each heir matched, for when it is entered
	stopped   bool
}

// pad gives no place to the samples before the n-th that have none.
func (t *tracer) pad(n int) {
	for len(t.Places) < n {
		t.Places = append(t.Places, Place{})
	}
}

func (t *tracer) decide(d *Decoder, decision Decision) {
	decision.Depth += d.nesting
	decision.Sample += len(d.out.IDs)
	if len(t.Decisions) < maxDecisions {
		t.Decisions = append(t.Decisions, decision)
	}
}

func (t *tracer) place(d *Decoder, bit, size int) {
	t.Places = append(t.Places, Place{t.container, bit, size, t.joined > 0, d.nesting})
}

// enter runs a container's own entries, and then judges each of its heirs.
func (t *tracer) enter(d *Decoder, c *container) bool {
	t.decide(d, Decision{Kind: "container", Name: c.name, Taken: true, Reason: t.reasons[c], Depth: -1})
	outer := t.container
	t.container = c.name
	ok := t.run(d, c.steps)
	t.container = outer
	for _, h := range c.everyHeir {
		if !ok {
			break
		}
		holds, reason := h.criteria.Explain(d.cells, d.describeCell)
		if h.onlyAnnounced {
			if holds, reason = h.from == d.awaited, "the previous one named it as its NextContainer"; !holds {
				reason = "the previous one did not name it as its NextContainer"
			}
		}
		if t.reasons[h.container] = reason; !holds {
			t.decide(d, Decision{Kind: "container", Name: h.container.name, Reason: reason})
		}
	}
	return ok
}

func (t *tracer) run(d *Decoder, steps []step) bool {
	for _, s := range steps {
		t.pad(len(d.out.IDs))
		start := d.position
		r, isRun := s.(*run)
		if isRun {
			start = d.origin(r.anchor)
		}
		ok := s.decode(d)
		if isRun {
			t.placeRun(d, r, start)
		}
		for len(t.Places) < len(d.out.IDs) {
			t.place(d, start, d.position-start)
		}
		if !ok {
			t.stop(d, s, start)
			return false
		}
	}
	return true
}

func (t *tracer) placeRun(d *Decoder, r *run, base int) {
	first, parts := len(t.Places), r.parts
	n := min(len(d.out.IDs)-first, len(r.fields))
	for _, field := range r.fields[:n] {
		t.place(d, base+field.offset, field.scalar.encoding.Size)
	}
	for _, p := range parts {
		if p.first > n {
			break
		}
		t.decide(d, Decision{Kind: "container", Name: p.name, Taken: true, Sample: p.first - n})
		for i := p.first; i < min(p.end, n); i++ {
			t.Places[first+i].Container = p.name
			t.Places[first+i].Depth++
		}
	}
	if n < len(r.fields) {
		field := r.fields[n]
		t.stopped = true
		t.decide(d, Decision{Kind: "entry", Name: d.plan.dict.Fields[r.ids[n]].Name,
			Reason: fmt.Sprintf("it needs %d bits from bit %d, and the data ends at bit %d", field.scalar.encoding.Size, base+field.offset, d.size)})
	}
}

// stop names the innermost step that failed.
func (t *tracer) stop(d *Decoder, s step, bit int) {
	if t.stopped {
		return
	}
	t.stopped = true
	name := "of " + t.container
	if b, ok := s.(*blob); ok {
		name = d.plan.dict.Fields[b.id].Name
	}
	t.decide(d, Decision{Kind: "entry", Name: name, Reason: fmt.Sprintf("decoding stops at bit %d: %s", bit, d.result)})
}

func (t *tracer) included(d *Decoder, i *include) bool {
	holds, reason := i.when.Explain(d.cells, d.describeCell)
	t.decide(d, Decision{Kind: "entry", Name: i.name, Taken: holds, Reason: reason})
	return holds
}

func (t *tracer) tried(d *Decoder, c *choice, fits, whole bool) {
	decision := Decision{Kind: "container", Name: c.name, Taken: fits && whole}
	if c.match != nil {
		decision.Kind = "message"
	}
	switch p := d.probe; {
	case p.deepest < c.depth:
		decision.Reason = "the criteria on the way down from its bases do not hold"
	case fits && !whole:
		decision.Reason = "it is " + p.verdict().String() + ", and serves only if no other fits"
	case c.match != nil:
		_, decision.Reason = c.match.Explain(p.cells, p.describeCell)
	default:
		return // entering it says all
	}
	t.decide(d, decision)
}

func (t *tracer) segment(d *Decoder, of *whole, bit, size int, kept, complete bool) {
	fate := "are kept until the rest comes"
	switch {
	case complete && of.feed != nil:
		fate = "go into it"
	case complete:
		fate = "complete it"
	case !kept:
		fate = "are dropped, since an earlier segment is missing"
	}
	t.decide(d, Decision{Kind: "segment", Name: "of " + of.name, Taken: kept, Reason: fmt.Sprintf("%d bits from bit %d %s", size, bit, fate)})
}

func (t *tracer) unnamed(d *Decoder, e *indirect) {
	t.stopped = t.stopped || !e.resumes
	t.decide(d, Decision{Kind: "entry", Name: "of " + e.within, Reason: d.describeCell(e.name) + ", which names no one parameter"})
}

// describeCell says what an operand holds, as in "/Sat/APID is 5".
func (d *Decoder) describeCell(operand condition.Operand) string {
	binding, cell := &d.plan.bindings[operand.Cell], &d.cells[operand.Cell]
	sample := record.Sample{
		Field: &d.plan.dict.Fields[binding.Field], Indexes: slices.Clone(binding.Indexes),
		Value: record.Scalar{Kind: operand.Kind, Word: cell.Word, Bytes: cell.Bytes},
	}
	text := sample.AppendName(nil)
	if binding.Instance != 0 {
		text = fmt.Appendf(text, " (instance %d)", binding.Instance)
	}
	switch {
	case !cell.Known:
		return string(text) + " has no value"
	case operand.Kind == record.String:
		return fmt.Sprintf("%s is %q", text, cell.Bytes)
	}
	return string(sample.AppendValue(append(text, " is "...)))
}
