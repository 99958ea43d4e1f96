package encode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A scope is a container and its bases, from which locations count.
type scope struct {
	start int
	end   int // -1 until a size or an entry placed by the end settles it
}

// lineage returns a container's bases, the farthest first, and then the container.
func lineage(of *mdb.SequenceContainer) []*mdb.SequenceContainer {
	var chain []*mdb.SequenceContainer
	for ; of != nil; of = of.BaseContainer {
		chain = append(chain, of)
	}
	slices.Reverse(chain)
	return chain
}

// container lays out a container that follows its bases.
func (r *run) container(chain []*mdb.SequenceContainer) error {
	if r.depth++; r.depth > maxDepth {
		return fmt.Errorf("its containers are nested more than %d deep", maxDepth)
	}
	defer func() { r.depth-- }()
	first := len(r.fields)
	in, reach := &scope{start: r.position, end: -1}, r.position
	var entries []*mdb.Entry
	var sized *mdb.SequenceContainer
	for _, part := range chain {
		if len(part.Entries) > 0 { // any size so far was only that of a base's own entries
			sized = nil
		}
		if entries = append(entries, part.Entries...); part.BinaryEncoding != nil && part.BinaryEncoding.Size != nil {
			sized = part
		}
	}
	if sized != nil && sized.BinaryEncoding.Size.IsFixed() {
		in.end = in.start + int(min(sized.BinaryEncoding.Size.Fixed, maxBits+1))
	}
	own := in.start // where the sized container's own entries begin
	for i := range entries {
		if sized != nil && i == len(entries)-len(sized.Entries) {
			own = r.position
		}
		if err := r.entry(in, entries[i:], reach); err != nil {
			return err
		}
		reach = max(reach, r.position)
	}
	if sized != nil {
		size, err := r.integer(*sized.BinaryEncoding.Size)
		if err != nil {
			return err
		} else if in.end = in.start + size; reach > in.end && reach == own+size {
			in.end = reach // the size leaves out its bases
		} else if reach > in.end && len(r.faults) > 0 {
			return errReported // a value at fault takes no room, so the count would be wrong
		} else if reach > in.end {
			return fmt.Errorf("%s holds %d bits, and its entries take %d", sized.Name, size, reach-in.start)
		}
	}
	if r.depth == 1 {
		reach = max(reach, r.reach)
	}
	if in.end >= 0 || r.depth == 1 {
		r.position = max(reach, in.end)
	}
	if err := r.reserve(0); err != nil {
		return err
	}
	return r.openChecks(chain, in.start, first, sized != nil)
}

// entry lays out the first of some entries. The others may decide where.
func (r *run) entry(in *scope, entries []*mdb.Entry, reach int) error {
	entry := entries[0]
	r.following = entries[1:]
	included, err := r.holds(entry.IncludeCondition)
	if err != nil || !included {
		return err
	}
	if r.position, err = r.locate(in, entries, reach); err != nil {
		return err
	}
	count, gap, err := r.repeats(entry)
	if err != nil {
		return err
	} else if entry.Repeat != nil && entry.Argument != "" {
		return r.repeatArgument(entry, count, gap)
	}
	return r.repeat(count, gap, func(int) error { return r.occurrence(entry) })
}

func (r *run) repeats(entry *mdb.Entry) (count, gap int, err error) {
	if entry.Repeat == nil {
		return 1, 0, nil
	}
	if count, err = r.integer(entry.Repeat.Count); err != nil {
		return 0, 0, err
	} else if count < 0 {
		return 0, 0, fmt.Errorf("the entry at %s would repeat %d times", entry.Source, count)
	}
	gap, err = r.integer(entry.Repeat.Offset)
	return count, gap, err
}

func (r *run) repeat(count, gap int, place func(i int) error) error {
	for i := range count {
		if i > 0 {
			r.position += gap
		}
		if err := r.step(); err != nil {
			return err
		}
		if err := place(i); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) occurrence(entry *mdb.Entry) error {
	switch entry.Kind {
	case mdb.ContainerRefEntry:
		return r.container(lineage(entry.Container))
	case mdb.FixedValueEntry:
		return r.fixedValue(entry)
	case mdb.ParameterRefEntry, mdb.ArrayParameterRefEntry:
		_, err := r.place(parameterSubject(entry.Parameter), entry.Dimensions)
		return err
	}
	s, err := r.argument(entry.Argument)
	if err != nil {
		return err
	}
	return r.placeArgument(s, entry.Dimensions)
}

func (r *run) fixedValue(entry *mdb.Entry) error {
	if err := r.reserve(entry.SizeInBits); err != nil {
		return err
	}
	bitfield.Place(r.data, r.position, entry.SizeInBits, entry.BinaryValue)
	text := fmt.Sprintf("%x", bitfield.Append(nil, r.data, r.position, entry.SizeInBits))
	r.add(&field{Field: Field{Name: entry.Name, Size: entry.SizeInBits, Value: "0x" + text, Raw: "0x" + text, Origin: Fixed}})
	return nil
}

// add records the field at the position, and moves past it.
func (r *run) add(f *field) {
	f.Bit, r.position = r.position, r.position+f.Size
	r.fields = append(r.fields, f)
}

// repeatArgument takes a list with a value for each occurrence, or one value for all.
func (r *run) repeatArgument(entry *mdb.Entry, count, gap int) error {
	s, err := r.argument(entry.Argument)
	if err != nil {
		return err
	}
	n, origin := s.chosen()
	if n != nil && n.isText() && strings.HasPrefix(n.text, "[") {
		if parsed, err := parseComposite(n.text); err == nil {
			n = parsed
		}
	}
	if s.of.Kind == mdb.ArrayType || !r.reads(s) && (n == nil || !n.isList) {
		return r.repeat(count, gap, func(int) error { return r.placeArgument(s, entry.Dimensions) })
	}
	if s.stated, s.origin, s.initial = n, origin, nil; r.reads(s) {
		s.stated = nil
	} else if len(n.items) != count {
		r.refuse(s, fmt.Errorf("it has %d values, and is repeated %d times", len(n.items), count))
		r.sent[s.name] = Sent{}
		return errReported
	}
	var parts []shown
	err = r.repeat(count, gap, func(i int) error {
		part, err := r.place(s.element(s.of, i, 0), nil)
		parts = append(parts, part)
		return err
	})
	r.record(s, join("[", parts, "]"))
	return err
}

// locate returns where the first of some entries starts.
func (r *run) locate(in *scope, entries []*mdb.Entry, reach int) (int, error) {
	at := entries[0].Location
	if at == nil {
		return r.position, nil
	}
	offset, err := r.integer(at.Offset)
	if err != nil || at.Reference == mdb.PreviousEntry {
		return r.position + offset, err
	} else if at.Reference == mdb.ContainerStart {
		return in.start + offset, nil
	}
	size, err := r.entrySize(entries[0], 0)
	if err != nil {
		return 0, fmt.Errorf("the entry at %s is placed by its end: %w", entries[0].Source, err)
	}
	if at.Reference == mdb.NextEntry {
		if len(entries) < 2 || entries[1].Location == nil || entries[1].Location.Reference == mdb.PreviousEntry {
			return 0, fmt.Errorf("the entry at %s is placed by the next, which has no place of its own", entries[0].Source)
		}
		next, err := r.locate(in, entries[1:], reach+offset+size)
		return next - offset - size, err
	}
	if in.end < 0 {
		if in.end, err = r.endAfter(entries, reach); err != nil {
			return 0, err
		}
	}
	return in.end - offset - size, nil
}

// endAfter returns the end of a container with no size: the nearest that has
// room, after reach, for all the entries that count from it.
func (r *run) endAfter(entries []*mdb.Entry, reach int) (int, error) {
	end := reach
	for _, entry := range entries {
		if at := entry.Location; at != nil && at.Reference == mdb.ContainerEnd {
			offset, offsetErr := r.integer(at.Offset)
			size, sizeErr := r.entrySize(entry, 0)
			if err := errors.Join(offsetErr, sizeErr); err != nil {
				return 0, err
			}
			end = max(end, reach+offset+size)
		}
	}
	return end, nil
}
