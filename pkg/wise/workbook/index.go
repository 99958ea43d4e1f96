package workbook

import (
	"maps"
	"math"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
	"github.com/perigee-ground/perigee/pkg/internal/suggest"
)

// naming are the optional columns by which other sheets place an item or a command.
var naming = []string{"spacecraft", "external_element", "app_id", "pkt_id", "tlm_order"}

// An entry is a row that defines something by name.
type entry struct {
	row    sheet.Row
	names  []string // the name and a former one; none for a spare or a template
	packet packetID

	low, high bound
	hasRange  bool
}

func readEntry(row sheet.Row) entry {
	e := entry{row: row, packet: readPacketID(row)}
	if row.Bool("export_to_ground", true) && !strings.EqualFold(row.Text("mnemonic"), "1-NOT_USED") {
		e.names = readNames(row, "mnemonic")
	}
	return e
}

func (e *entry) self() *entry { return e }

// describe gives an element the entry's names, and the text of two of its columns.
func (e *entry) describe(n *node, short, long string) *node {
	n.attributes = append(n.attributes, "name", e.names[0], "shortDescription", e.row.Text(short))
	n.add(textElement("LongDescription", e.row.Text(long)))
	if len(e.names) > 1 {
		n.add(group("AliasSet", element("Alias", "nameSpace", "former", "alias", e.names[1])))
	}
	return n
}

// valid reads the range once, so that a fault in it is reported once.
func (e *entry) valid() (low, high bound) {
	if !e.hasRange {
		e.low.value, e.low.given = e.row.Float("min_value")
		e.high.value, e.high.given = e.row.Float("max_value")
		if e.hasRange = true; e.low.given && e.high.given && e.low.value > e.high.value {
			e.row.Errorf("min_value", "%v is above the max_value, %v", e.low.value, e.high.value)
		}
	}
	return e.low, e.high
}

func (e *entry) validRange(f field, integer bool) *node {
	if f.kind == text || f.kind == boolean {
		return nil
	}
	low, high := e.valid()
	if integer {
		low.value, high.value = math.Ceil(low.value), math.Floor(high.value)
	}
	return band("ValidRange", low, high)
}

// An index finds the entries of one sheet by either name, in any case.
type index[T interface{ self() *entry }] struct {
	layout *sheet.Layout
	byName map[string]T
	misses int
}

func newIndex[T interface{ self() *entry }](layout *sheet.Layout) index[T] {
	return index[T]{layout: layout, byName: map[string]T{}}
}

// add says whether the ground uses the entry.
func (x *index[T]) add(value T) bool {
	e := value.self()
	if name := strings.ToUpper(e.row.Text("mnemonic")); len(e.names) == 0 {
		if _, taken := x.byName[name]; !taken {
			x.byName[name] = value
		}
	}
	for _, name := range e.names {
		if other, taken := x.byName[strings.ToUpper(name)]; taken && len(other.self().names) > 0 {
			e.row.Errorf("mnemonic", "%s is already in %s", name, other.self().row)
		}
		x.byName[strings.ToUpper(name)] = value
	}
	return len(e.names) > 0
}

// each gives the rows of another sheet to the entries that a column names, if the ground uses them.
func (x *index[T]) each(rows []sheet.Row, column string, read func(T, sheet.Row)) {
	for _, row := range rows {
		name := row.Text(column)
		value, known := x.byName[strings.ToUpper(name)]
		switch {
		case !row.Need(column):
		case !known:
			row.Errorf(column, "%q is not in the %s sheet%s", name, x.layout.Name, x.hint(name))
		case len(value.self().names) > 0:
			value.self().checkPacket(row)
			read(value, row)
		}
	}
}

func (e *entry) checkPacket(row sheet.Row) {
	for i, column := range []string{"app_id", "pkt_id"} {
		if id, ok := row.Int(column, 0, 255); ok && id != e.packet[i] {
			row.Errorf(column, "%d differs from %d, which %s has in %s", id, e.packet[i], e.names[0], e.row)
		}
	}
}

// hint gives up after many misses, since each looks at every name.
func (x *index[T]) hint(name string) string {
	if x.misses++; x.misses > 100 {
		return ""
	}
	return suggest.Hint(name, maps.Keys(x.byName))
}
