package meaning

import (
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Disabled is something that a database defines, and that will not work.
type Disabled struct {
	mdb.Source
	What string `json:"what"`
}

// remarks are the kinds of warning from compiling that leave nothing out. Any other kind is taken to.
var remarks = []string{"overlap", "location", "bit-order", "byte-order", "unreached", "argument-calibrator", "little-endian"}

// lostAlarms is how the reader says that it has dropped a type's alarms, which leaves no mark in the model.
const lostAlarms = "disables the alarms of"

// Disabled lists what an operator gives up by using the database. Problems are
// all that it has, and compiling are those of them that did not come from loading.
func (r *Reader) Disabled(problems, compiling mdb.Problems) []Disabled {
	list := []Disabled{}
	for d := range r.Definitions() {
		if d.base.Disabled {
			list = append(list, Disabled{d.base.Source, d.Kind + " " + d.Name})
		} else if c, ok := d.model.(*mdb.SequenceContainer); ok {
			if at := slices.IndexFunc(c.Entries, func(e *mdb.Entry) bool { return e.Disabled }); at >= 0 {
				list = append(list, Disabled{c.Entries[at].Source, "container " + d.Name + ", from this entry on"})
			}
		}
	}
	for _, p := range problems {
		if strings.Contains(p.Message, lostAlarms) {
			list = append(list, Disabled{p.Source, p.Message})
		}
	}
	for _, p := range compiling {
		if p.Severity == mdb.Warning && !slices.Contains(remarks, p.Kind) {
			list = append(list, Disabled{p.Source, p.Message})
		}
	}
	return list
}
