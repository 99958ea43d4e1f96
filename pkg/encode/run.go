package encode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Limits on one packet.
const (
	maxBits  = 8 << 20 // 1 MiB
	maxSteps = 1 << 18 // entries, members and elements
	// maxFaults is how many faults an error lists.
	maxFaults = 20
)

// A run lays out one command. Decoding is the same run, which takes each value
// that a user could have set from the input, so the two directions cannot disagree.
type run struct {
	set     *Set
	command *Command
	context Context
	input   []byte
	// probing lays out the header with zeros for the values that are missing.
	decoding, probing bool

	stated     map[string]statement // by argument
	known      map[string]*value    // by subject; nil after a fault
	evaluating map[string]bool
	sent       map[string]Sent // by argument
	missing    []string
	enclosing  []subject // the aggregates being placed, the outermost first

	data            []byte
	position, reach int // in bits
	steps, depth    int
	dry             bool // values are checked and not placed
	fields          []*field
	following       []*mdb.Entry // those after the entry in hand, in its container
	checks          []pendingCheck

	faults []error
	notes  []string
}

// A statement is a value for an argument that the database does not give.
type statement struct {
	value  *node
	origin Origin
}

// A field is a Field, and what is needed to fill it in or check it afterwards.
type field struct {
	Field
	key      string           // the subject's name
	encoding *number.Encoding // nil if it is no number
	written  []byte           // its bits, before any later entry
	scalar   *scalar          // nil for a fixed value
	filled   bool             // with a computed value
}

func (f *field) end() int { return f.Bit + f.Size }

func (c *Command) newRun(context Context) *run {
	return &run{
		set: c.set, command: c, context: context, stated: map[string]statement{},
		known: map[string]*value{}, evaluating: map[string]bool{}, sent: map[string]Sent{},
	}
}

func (r *run) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); len(r.notes) == 0 || r.notes[len(r.notes)-1] != note {
		r.notes = append(r.notes, note)
	}
}

// step counts work, so that no count of empty things can run for long.
func (r *run) step() error {
	if r.steps++; r.steps > maxSteps {
		return fmt.Errorf("it has more than %d fields", maxSteps)
	} else if len(r.faults) >= maxFaults || r.probing && r.position >= probeBits {
		return errReported
	}
	return nil
}

// reserve makes room for size bits at the position.
func (r *run) reserve(size int) error {
	end := r.position + size
	switch {
	case r.position < 0:
		return fmt.Errorf("it would start %d bits before the command", -r.position)
	case size < 0 || end > maxBits:
		return fmt.Errorf("the command would be longer than %d bytes", maxBits/8)
	case r.decoding && end > 8*len(r.input):
		return errShort
	}
	r.reach = max(r.reach, end)
	r.data = append(r.data, make([]byte, (r.reach+7)/8-len(r.data))...)
	return nil
}

// build lays out the command, and fills in what depends on the whole.
func (r *run) build() (*Packet, error) {
	packet := &Packet{Command: r.command}
	err := r.container(r.command.layout)
	if err == nil || errors.Is(err, errReported) {
		r.checkUnplaced(err == nil)
	}
	for _, stage := range []func(*Packet) error{r.checkRestrictions, r.finish, r.accountForFields} {
		if err == nil && (len(r.faults) == 0 || r.decoding) {
			err = stage(packet)
		}
	}
	if err != nil && !errors.Is(err, errReported) {
		r.faults = append(r.faults, err)
	}
	slices.SortStableFunc(r.fields, func(a, b *field) int { return cmp.Compare(a.Bit, b.Bit) })
	if len(r.faults) > 0 {
		return nil, refusal(r.command.Definition.Name, r.faults)
	}
	r.noteUnfilled(packet)
	packet.Bytes, packet.Notes = r.data, r.notes
	for _, f := range r.fields {
		f.little = f.encoding != nil && f.encoding.Order == number.LittleEndian
		packet.Fields = append(packet.Fields, f.Field)
	}
	for _, argument := range r.command.arguments {
		if sent, ok := r.sent[argument.Name]; ok {
			packet.Arguments = append(packet.Arguments, sent)
		}
	}
	return packet, nil
}

// refusal makes one error of many, each on its own line.
func refusal(name string, faults []error) error {
	if len(faults) == 1 {
		return fmt.Errorf("%s: %w", name, faults[0])
	}
	format, args := "%s:"+strings.Repeat("\n  %w", len(faults)), []any{name}
	for _, fault := range faults {
		args = append(args, fault)
	}
	return fmt.Errorf(format, args...)
}

// checkUnplaced checks the arguments that no entry took. One that a condition
// or a count of zero left out need not be given.
func (r *run) checkUnplaced(complete bool) {
	r.dry = true
	for _, argument := range r.command.arguments {
		s, _ := r.argument(argument.Name)
		n, _ := s.chosen()
		_, placed := r.sent[s.name]
		use := r.command.uses[s.name]
		if placed || s.stated == nil && (use.conditional || n == nil && r.decoding) || !complete && isComposite(s.of) && n != nil {
			continue
		}
		if err := r.placeArgument(s, nil); err != nil {
			r.refuse(s, err)
		} else if complete && use.conditional && s.origin == Given {
			r.notef("%s is not sent, because a condition or a count leaves it out", s.name)
		}
	}
	r.dry = false
}

func (r *run) checkRestrictions(*Packet) error {
	for _, container := range r.command.layout {
		holds, err := r.holds(container.RestrictionCriteria)
		if err != nil {
			return err
		} else if !holds {
			return fmt.Errorf("its values do not meet the RestrictionCriteria of %s (%s)", container.Name, container.RestrictionCriteria.Source)
		}
	}
	return nil
}

// inferSizes gives a value to each argument that has none and only counts another.
func (r *run) inferSizes() {
	for _, size := range r.command.sizes {
		counter, _ := r.argument(size.by.Ref.Argument)
		counted, _ := r.argument(size.of)
		n, _ := counted.chosen()
		if own, _ := counter.chosen(); own != nil || n == nil {
			continue
		}
		want, ok := r.sizeOf(counted, n)
		if ok {
			text := textOf(float((float64(want) - size.by.Intercept) / size.by.Slope))
			r.stated[counter.name] = statement{&node{text: text}, Computed}
		}
	}
}

// sizeOf returns an array's last index, or the bits that a string or a binary value needs.
func (r *run) sizeOf(s subject, n *node) (int, bool) {
	if s.of.Kind == mdb.ArrayType {
		return firstIndex(s.of, 0) + len(n.items) - 1, n.isList
	}
	v, err := r.evaluate(s)
	if err != nil {
		return 0, true // its own fault is listed
	}
	l := r.set.scalar(s.of).blob
	content, _ := r.content(l, v.raw, 0)
	return l.tag.Size + 8*(len(content)+len(l.terminator)) + l.trailer, true
}
