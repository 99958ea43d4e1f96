package decode

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// indirect is an IndirectParameterRefEntry: a value names the parameter that is there.
type indirect struct {
	name   condition.Operand
	names  *directory
	within string // the qualified name of the entry's container
	// resumes says that the next entry can be placed without this one's size.
	resumes bool
}

// A directory holds the parameters that can be decoded, by name or by the aliases of one name space.
type directory struct {
	byText   map[string][]*dwelt
	byNumber map[uint64][]*dwelt
}

// dwelt is a parameter that an indirect entry can name.
type dwelt struct {
	system string // qualified, with a slash at its end
	body   []step
}

func (l *layout) indirect(entry *mdb.Entry) error {
	name, err := l.conditions.Operand(entry.ParameterInstance)
	if err != nil {
		return err
	}
	names := l.directory(entry.AliasNameSpace)
	switch {
	case name.Kind == record.Time:
		return fmt.Errorf("%s is a time, which cannot name a parameter", entry.ParameterInstance.Parameter.Name)
	case len(names.byText) == 0:
		return fmt.Errorf("no parameter with an encoding has an alias in the name space %q", entry.AliasNameSpace)
	}
	site := l.sites[entry]
	l.add(&indirect{name: name, names: names, within: site.container.QualifiedName, resumes: site.resumes})
	return nil
}

func (l *layout) directory(space string) *directory {
	if done := l.directories[space]; done != nil {
		return done
	}
	names := &directory{byText: map[string][]*dwelt{}, byNumber: map[uint64][]*dwelt{}}
	l.directories[space] = names
	for _, parameter := range l.db.Parameters {
		var keys []string
		if space == "" {
			keys = []string{parameter.Name, parameter.QualifiedName}
		}
		for _, alias := range parameter.Aliases {
			if space != "" && alias.NameSpace == space {
				keys = append(keys, strings.TrimSpace(alias.Alias))
			}
		}
		id, err := l.table.First(parameter)
		if err != nil || len(keys) == 0 {
			continue
		}
		body, err := l.nested(func(l *layout) error { return l.value(id, parameter.Type, nil) })
		if err != nil {
			continue // it has no encoding, so no packet can hold it
		}
		target := &dwelt{parameter.System.QualifiedName + "/", body}
		for _, key := range keys {
			names.byText[key] = append(names.byText[key], target)
			if n, ok := number.ParseInteger(key); ok && n.IsUint64() {
				names.byNumber[n.Uint64()] = append(names.byNumber[n.Uint64()], target)
			} else if ok && n.IsInt64() {
				names.byNumber[uint64(n.Int64())] = append(names.byNumber[uint64(n.Int64())], target)
			}
		}
	}
	return names
}

func (e *indirect) decode(d *Decoder) bool {
	if target := e.nearest(e.lookUp(d)); target != nil {
		return d.run(target.body)
	}
	d.stop(UnknownName)
	if d.trace != nil {
		d.trace.unnamed(d, e)
	}
	return e.resumes
}

func (e *indirect) lookUp(d *Decoder) []*dwelt {
	cell := &d.cells[e.name.Cell]
	switch kind := e.name.Kind; {
	case !cell.Known:
		return nil
	case kind == record.Binary && len(cell.Bytes) <= 8:
		var address uint64
		for _, b := range cell.Bytes {
			address = address<<8 | uint64(b)
		}
		return e.names.byNumber[address]
	case condition.HasBytes(kind):
		return e.names.byText[string(bytes.Trim(cell.Bytes, " \x00"))]
	case number.IsFloat(kind):
		if value := math.Float64frombits(cell.Word); value == float64(int64(value)) {
			return e.names.byNumber[uint64(int64(value))]
		}
		return nil
	case kind == record.Enumerated:
		label, _ := d.plan.dict.Fields[d.plan.bindings[e.name.Cell].Field].Label(int64(cell.Word))
		if found := e.names.byText[label]; found != nil {
			return found
		}
	}
	return e.names.byNumber[cell.Word]
}

// nearest settles a name that several parameters have as a reference would: in
// the container's own SpaceSystem, and then upwards. It returns nil in a tie.
func (e *indirect) nearest(found []*dwelt) (best *dwelt) {
	if len(found) == 1 {
		return found[0]
	}
	longest := 0
	for _, target := range found {
		switch {
		case !strings.HasPrefix(e.within, target.system):
		case len(target.system) > longest:
			best, longest = target, len(target.system)
		case len(target.system) == longest && target != best:
			best = nil
		}
	}
	return best
}
