package lanes

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/meaning"
	ccsds "github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A database has no fixed name for the APID, and may fold it into a wider field.
// So criteria are tried on each value that a packet's first 16 bits can have
// (CCSDS 133.0-B, 4.1.3): version 0, any type and flag, and any APID.
const (
	wordBits = 16
	words    = 1 << 13
	apidMask = 1<<11 - 1
)

func (c *checker) findPackets(root string) {
	framed := map[*mdb.SequenceContainer]bool{}
	for _, stream := range c.db.Streams {
		if !stream.Disabled && stream.Container != nil {
			framed[stream.Container] = true
		}
	}
	var all []int
	for word := range words {
		if word&apidMask != ccsds.IdleAPID {
			all = append(all, word)
		}
	}
	for _, from := range c.roots(root, framed) {
		c.descend(from, all)
	}
	carried := map[*mdb.SequenceContainer]bool{} // by a stream that comes inside packets
	for _, from := range c.db.Containers {
		for _, entry := range from.Entries {
			if entry.Stream != nil {
				carried[entry.Stream.Container] = true
			}
		}
	}
	for _, from := range c.db.Containers {
		if framed[from] && !carried[from] { // a frame has no APID, and takes lane 0
			p := newPacket(from.QualifiedName, []route{{0, noAPID}})
			c.addContainer(p, from, true)
			c.packets = append(c.packets, p)
		}
	}
}

// roots returns the container at which packets start, as the decoder chooses it.
func (c *checker) roots(name string, framed map[*mdb.SequenceContainer]bool) (roots []*mdb.SequenceContainer) {
	included := map[*mdb.SequenceContainer]bool{}
	for _, from := range c.db.Containers {
		if from.Disabled || from.InCommandMetaData {
			continue
		}
		if name != "" && (from.QualifiedName == name || strings.HasSuffix(from.QualifiedName, "/"+name)) {
			return []*mdb.SequenceContainer{from}
		}
		for _, entry := range from.Entries {
			included[entry.Container] = true
		}
		if from.BaseContainer == nil {
			roots = append(roots, from)
		}
	}
	for _, unlikely := range []func(*mdb.SequenceContainer) bool{
		func(from *mdb.SequenceContainer) bool { return included[from] },
		func(from *mdb.SequenceContainer) bool { return framed[from] },
		func(from *mdb.SequenceContainer) bool { return len(c.reader.Heirs(from)) == 0 },
	} {
		if likely := slices.DeleteFunc(slices.Clone(roots), unlikely); len(likely) > 0 {
			roots = likely
		}
	}
	return roots
}

// descend adds the packets that end at or below a container. Possible holds the words that can reach it.
func (c *checker) descend(from *mdb.SequenceContainer, possible []int) {
	if from.InCommandMetaData {
		return
	}
	if from.RestrictionCriteria != nil && from.BaseContainer != nil {
		inherited, _ := c.reader.Layout(from.BaseContainer)
		mayHold := compile(from.RestrictionCriteria, inherited)
		var left []int
		for _, word := range possible {
			if mayHold(word) {
				left = append(left, word)
			}
		}
		possible = left
	}
	if len(possible) == 0 {
		return
	}
	heirs := c.reader.Heirs(from)
	// Many files do not mark their headers abstract. A header is still no packet
	// that could come without the values of its heirs.
	if len(heirs) == 0 || !from.Abstract && from.RestrictionCriteria != nil {
		p := newPacket(from.QualifiedName, c.routes(possible))
		c.addContainer(p, from, false)
		c.packets = append(c.packets, p)
	}
	for _, heir := range heirs {
		c.descend(heir, possible)
	}
}

func (c *checker) routes(possible []int) (routes []route) {
	for _, word := range possible {
		r := route{c.laneOf[word&apidMask], word & apidMask}
		if !slices.ContainsFunc(routes, func(known route) bool { return known.lane == r.lane }) {
			routes = append(routes, r)
		}
	}
	return routes
}

// compile returns whether criteria may hold in a packet that starts with a
// word. What depends on anything else may.
func compile(m *mdb.MatchCriteria, fields []meaning.Field) func(word int) bool {
	var terms []func(int) bool
	for _, term := range slices.Concat(m.All, m.Any) {
		terms = append(terms, compile(term, fields))
	}
	switch {
	case len(m.Any) > 0:
		return func(word int) bool { return slices.ContainsFunc(terms, func(t func(int) bool) bool { return t(word) }) }
	case m.Comparison != nil:
		if test := compileComparison(m.Comparison, fields); test != nil {
			return test
		}
	}
	return func(word int) bool {
		return !slices.ContainsFunc(terms, func(t func(int) bool) bool { return !t(word) })
	}
}

// compileComparison returns nil unless the word alone decides.
func compileComparison(c *mdb.Comparison, fields []meaning.Field) func(word int) bool {
	name := meaning.RefName(c.Left)
	at := slices.IndexFunc(fields, func(f meaning.Field) bool { return f.Name == name })
	if at < 0 || c.Right != nil || c.Left.Instance != 0 {
		return nil
	}
	f := fields[at]
	if f.From != "" || f.Bit < 0 || f.Bits <= 0 || f.Bit+f.Bits > wordBits || f.Type == nil || f.Encoding != string(mdb.Unsigned) {
		return nil
	}
	read := func(word int) int64 { return int64(word) >> (wordBits - f.Bit - f.Bits) & (1<<f.Bits - 1) }
	if c.Left.UseCalibratedValue && f.Type.Kind == mdb.EnumeratedType {
		return compileLabel(c, f.Type, read)
	}
	encoding := f.Type.Encoding
	canonical, isNumber := meaning.Number(c.Value)
	value, err := strconv.ParseFloat(canonical, 64)
	if !isNumber || err != nil || c.Left.UseCalibratedValue && (encoding.DefaultCalibrator != nil || len(encoding.ContextCalibrators) > 0) {
		return nil
	}
	holds := map[mdb.Operator][3]bool{ // if less, equal, greater
		mdb.Equal: {false, true, false}, mdb.NotEqual: {true, false, true},
		mdb.Less: {true, false, false}, mdb.LessOrEqual: {true, true, false},
		mdb.Greater: {false, false, true}, mdb.GreaterOrEqual: {false, true, true},
	}[c.Operator]
	return func(word int) bool { return holds[1+cmp.Compare(float64(read(word)), value)] }
}

func compileLabel(c *mdb.Comparison, t *mdb.DataType, read func(int) int64) func(word int) bool {
	named := slices.DeleteFunc(slices.Clone(t.Enumerations), func(e mdb.Enumeration) bool { return e.Label != c.Value })
	if len(named) == 0 || c.Operator != mdb.Equal && c.Operator != mdb.NotEqual {
		return nil
	}
	return func(word int) bool {
		value := read(word)
		return slices.ContainsFunc(named, func(e mdb.Enumeration) bool { return e.Value <= value && value <= e.MaxValue }) == (c.Operator == mdb.Equal)
	}
}
