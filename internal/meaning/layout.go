package meaning

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

const (
	// Variable is the size of a field that only a packet can tell.
	Variable = -1
	// maxBits keeps sums and products of sizes from overflowing.
	maxBits = 1 << 31
	// maxFields is where a layout stops opening up aggregates and included containers.
	maxFields = 1 << 16
)

// Position is a place in a packet: Bit bits after From.
type Position struct {
	// From is empty for the start. Otherwise it says in words what Bit counts from.
	From string `json:"from,omitempty"`
	Bit  int64  `json:"bit"`
}

func (p Position) String() string {
	switch {
	case p.From == "":
		return fmt.Sprint("bit ", p.Bit)
	case p.Bit == 0:
		return p.From
	default:
		return fmt.Sprintf("%s %+d", p.From, p.Bit)
	}
}

func (p Position) plus(bits int64) Position { return Position{p.From, p.Bit + bits} }

// Field is a stretch of a packet: a value, an array, or a part that cannot be opened up.
type Field struct {
	Name string `json:"name"`
	Position
	Bits     int64  `json:"bits"`
	Encoding string `json:"encoding,omitempty"`
	// Note has the entry's condition, its repeats and the like.
	Note string `json:"note,omitempty"`
	// Container is the one whose entry places the field.
	Container string `json:"container"`
	// Type is nil unless the field is a parameter or a member.
	Type *mdb.DataType `json:"-"`
}

func (f Field) String() string {
	size := "variable size"
	if f.Bits != Variable {
		size = fmt.Sprint(f.Bits, " bits")
	}
	return joined(f.Position.String(), size, f.Note)
}

// layout is a container's own entries, placed after those that it inherits.
type layout struct {
	*Reader
	container string
	fields    []Field
	next      Position
	// reach is the furthest end of a field, or Variable.
	reach int64
}

// Layout places a container's fields, the inherited ones first. Its size is in bits, or Variable.
func (r *Reader) Layout(c *mdb.SequenceContainer) (fields []Field, size int64) {
	if c.Disabled {
		return nil, Variable
	}
	var parts [][]Field
	for part := c; part != nil; part = part.BaseContainer {
		parts = append(parts, r.ownLayout(part).fields)
	}
	slices.Reverse(parts)
	return slices.Concat(parts...), r.containerSize(c)
}

func (r *Reader) containerSize(c *mdb.SequenceContainer) int64 {
	if c.BinaryEncoding != nil && c.BinaryEncoding.Size != nil {
		return fixed(c.BinaryEncoding.Size)
	}
	return r.ownLayout(c).reach
}

func (r *Reader) ownLayout(c *mdb.SequenceContainer) *layout {
	if known := r.layouts[c]; known != nil {
		return known
	}
	r.layouts[c] = &layout{reach: Variable} // what a container that reaches itself sees
	l := &layout{Reader: r, container: c.QualifiedName}
	if c.BaseContainer != nil {
		base := r.ownLayout(c.BaseContainer)
		l.next, l.reach = base.next, base.reach
	}
	starts := l.absoluteStarts(c)
	for i, entry := range c.Entries {
		if entry.Disabled {
			l.add(Field{Name: "(disabled entry)", Position: l.next, Bits: Variable, Note: "nothing after it is decoded"})
			l.next = Position{From: "after a disabled entry"}
			break
		}
		if starts[i] != nil {
			l.next = *starts[i]
		} else if entry.Location != nil {
			l.next = shifted(l.next, entry.Location.Offset, 1)
		}
		l.place(entry)
	}
	r.layouts[c] = l
	return l
}

// absoluteStarts places the entries that do not follow the previous one.
func (l *layout) absoluteStarts(c *mdb.SequenceContainer) []*Position {
	end := Position{From: "end"}
	if c.BinaryEncoding != nil && fixed(c.BinaryEncoding.Size) != Variable {
		end = Position{Bit: c.BinaryEncoding.Size.Fixed}
	}
	starts := make([]*Position, len(c.Entries)+1)
	for i, entry := range slices.Backward(c.Entries) {
		if entry.Disabled || entry.Location == nil || entry.Location.Reference == mdb.PreviousEntry {
			continue
		}
		at := shifted(Position{}, entry.Location.Offset, 1)
		if entry.Location.Reference != mdb.ContainerStart { // then the location is that of the entry's end
			if at = end; entry.Location.Reference == mdb.NextEntry {
				at = *cmp.Or(starts[i+1], &Position{From: "next entry"})
			}
			at = shifted(at, entry.Location.Offset, -1)
			if size := l.entrySize(entry); size != Variable {
				at.Bit -= size
			} else {
				at = Position{From: "ends at " + at.String()}
			}
		}
		starts[i] = &at
	}
	return starts
}

func shifted(p Position, by mdb.IntegerValue, sign int64) Position {
	if by.IsFixed() {
		return p.plus(sign * by.Fixed)
	}
	operator := "+"
	if sign < 0 {
		operator = "-"
	}
	return Position{From: fmt.Sprintf("%s %s (%s)", p, operator, integer(by))}
}

func (l *layout) place(entry *mdb.Entry) {
	whole := Field{Name: entryName(entry), Position: l.next, Bits: l.entrySize(entry), Note: entryNote(entry)}
	plain := entry.Repeat == nil && len(entry.Dimensions) == 0
	switch {
	case plain && entry.Kind == mdb.ParameterRefEntry:
		l.addValue(whole.Name, entry.Parameter.Type, whole.Position, whole.Note)
	case plain && entry.Kind == mdb.ContainerRefEntry && whole.Bits != Variable && len(l.fields) < maxFields:
		inner, _ := l.Layout(entry.Container)
		for _, field := range inner {
			if field.From == "" {
				field.Position = whole.plus(field.Bit)
			}
			field.Note = joined(whole.Note, field.Note)
			l.add(field)
		}
	default:
		if entry.Parameter != nil {
			whole.Encoding = encodingOf(entry.Parameter.Type)
		}
		l.add(whole)
	}
	if whole.Bits == Variable || entry.IncludeCondition != nil {
		l.next, l.reach = Position{From: "after " + whole.Name}, Variable
	} else if l.next = whole.plus(whole.Bits); l.reach != Variable {
		l.reach = max(l.reach, l.next.Bit)
	}
}

// addValue returns where the value ends.
func (l *layout) addValue(name string, t *mdb.DataType, at Position, note string) Position {
	if t.Kind == mdb.AggregateType && len(l.fields) < maxFields {
		for _, member := range t.Members {
			at = l.addValue(name+"."+member.Name, member.Type, at, note)
		}
		return at
	}
	size := l.typeSize(t)
	l.add(Field{Name: name, Position: at, Bits: size, Encoding: encodingOf(t), Note: note, Type: t})
	if size == Variable {
		return Position{From: "after " + name}
	}
	return at.plus(size)
}

func (l *layout) add(field Field) {
	field.Container = cmp.Or(field.Container, l.container)
	if field.From != "" || field.Bits == Variable {
		l.reach = Variable
	}
	l.fields = append(l.fields, field)
}

func encodingOf(t *mdb.DataType) string {
	switch t.Kind {
	case mdb.ArrayType:
		return "array" + strings.ReplaceAll(text(t.Dimensions), "]; [", "][") + " of " + encodingOf(t.ElementType)
	case mdb.AggregateType:
		return "aggregate"
	default:
		return format(t.Encoding)
	}
}

func entryName(entry *mdb.Entry) string {
	switch {
	case entry.Parameter != nil:
		return entry.Parameter.QualifiedName
	case entry.Container != nil:
		return entry.Container.QualifiedName
	case entry.Argument != "":
		return entry.Argument
	case entry.Kind == mdb.FixedValueEntry:
		return cmp.Or(entry.Name, "(fixed)")
	case entry.Stream != nil:
		return entry.Stream.QualifiedName
	default:
		return "(named by " + text(entry.ParameterInstance) + ")"
	}
}

func entryNote(entry *mdb.Entry) string {
	var notes []string
	if entry.IncludeCondition != nil {
		notes = append(notes, "if "+text(entry.IncludeCondition))
	}
	if r := entry.Repeat; r != nil {
		notes = append(notes, integer(r.Count)+" times")
		if r.Offset != (mdb.IntegerValue{}) {
			notes = append(notes, integer(r.Offset)+" bits apart")
		}
	}
	if isSegment(entry) {
		if notes = append(notes, "a segment"); entry.Order >= 0 {
			notes = append(notes, fmt.Sprint("order ", entry.Order))
		}
	}
	return joined(append(notes, inline(reflect.ValueOf(entry).Elem(),
		"Kind", "Location", "Repeat", "IncludeCondition", "Parameter", "Container", "Stream", "Order", "SizeInBits", "ParameterInstance"))...)
}

func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}
