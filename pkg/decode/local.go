package decode

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const maxSettingBytes = 4096

// Setting is a value for a local parameter, or for a member or an element of one.
type Setting struct {
	// Parameter is a qualified name, or any ending of one that is unambiguous.
	Parameter string
	// Value is the engineering value as text: a number, a label, true or false, hex or a UTC time.
	Value string
}

// localPlan is what it takes to read a setting.
type localPlan struct {
	table    *fields.Table
	literals *condition.Compiler
	scalars  []*scalar
	watches  map[uint32][]watch
}

// localState is what operators have set.
type localState struct {
	// settings holds each value as text, by qualified name, so that it keeps its
	// meaning in another database version. It may hold some that this one cannot use.
	settings map[string]string
	// unannounced names the parameters whose values the next packet is to carry.
	unannounced []string
}

func (c *compiler) compileLocals() {
	c.plan.locals = &localPlan{table: c.table, literals: c.conditions, scalars: c.byField, watches: c.watches}
}

// findLocal returns the target for a name, if operators may set it.
func (p *Plan) findLocal(name string) (*target, error) {
	if strings.ContainsAny(name, "*?") {
		return nil, fmt.Errorf("%q has a wildcard; name one parameter", name)
	}
	at, err := p.dict.Find(name)
	if err != nil {
		return nil, err
	}
	field, parameter := &p.dict.Fields[at.ID], p.locals.table.Leaves[at.ID].Parameter
	switch {
	case parameter.DataSource == mdb.Constant:
		return nil, fmt.Errorf("%s is a constant, and cannot be set", field.Name)
	case !isLocal(parameter):
		return nil, fmt.Errorf("%s is %s, and only a local or ground parameter can be set", field.Name, parameter.DataSource)
	case parameter.ReadOnly:
		return nil, fmt.Errorf("%s is read-only, and cannot be set", field.Name)
	case len(at.Indexes) < field.Dimensions:
		return nil, fmt.Errorf("%s is an array: name one element", field.Name)
	}
	t := newTarget(p.dict, at, p.locals.scalars[at.ID])
	t.watches = p.locals.watches[at.ID]
	if !t.takesValue() {
		return nil, fmt.Errorf("%s is also in a container, and no raw value follows from a calibrated one", t.name)
	}
	if field.Dimensions > 0 {
		whole, err := newPart(p.locals.table, &mdb.ParameterInstanceRef{Parameter: parameter})
		if err != nil {
			return nil, err
		}
		if whole.walk(func(leaf *valuePart) bool { return leaf.ID != at.ID || !at.Covers(leaf.Indexes) }) {
			return nil, fmt.Errorf("%s is outside its array", t.name)
		}
	}
	return t, nil
}

// readValue reads text as a value that the target's type allows.
func (p *Plan) readValue(t *target, text string) (condition.Cell, error) {
	if len(text) > maxSettingBytes {
		return condition.Cell{}, fmt.Errorf("a value may have at most %d bytes", maxSettingBytes)
	}
	value, err := p.locals.literals.Literal(t.ID, t.scalar.value, text)
	status := t.sample(value.Word).status
	switch kind, of := t.scalar.value, t.scalar.from; {
	case kind == record.Enumerated && (err != nil || status&record.UnknownLabel != 0):
		const maxLabels = 20
		var labels []string
		for _, label := range t.field.Labels[:min(len(t.field.Labels), maxLabels)] {
			labels = append(labels, label.Text)
		}
		err = fmt.Errorf("%q is no state of %s, which has %s", text, t.name, strings.Join(labels, ", "))
	case err != nil:
	case status&record.NotANumber != 0, number.IsFloat(kind) && math.IsInf(math.Float64frombits(value.Word), 0):
		err = errors.New(t.name + " needs a finite number")
	case status&record.OutOfRange != 0:
		err = fmt.Errorf("%s is outside the ValidRange of %s", text, t.name)
	case of.Kind == mdb.IntegerType && !fitsBits(kind, value.Word, of.SizeInBits):
		err = fmt.Errorf("%s does not fit the %d bits of %s", text, of.SizeInBits, t.name)
	}
	return value, err
}

func fitsBits(kind record.Kind, word uint64, size int) bool {
	if size <= 0 || size >= 64 || !isInteger(kind) {
		return true
	}
	if kind == record.Signed {
		word += 1 << (size - 1)
	}
	return word>>size == 0
}

func (p *Plan) readSetting(s Setting) (*target, condition.Cell, error) {
	t, err := p.findLocal(s.Parameter)
	if err != nil {
		return nil, condition.Cell{}, err
	}
	value, err := p.readValue(t, s.Value)
	return t, value, err
}

// CheckSetting says why a decoder would refuse a setting, or else returns it with
// its parameter's qualified name and, for an enumeration, its label.
func (p *Plan) CheckSetting(s Setting) (Setting, error) {
	t, value, err := p.readSetting(s)
	if err != nil {
		return s, err
	}
	if s.Parameter = t.name; t.scalar.value == record.Enumerated && !slices.ContainsFunc(t.field.Labels, func(l record.Label) bool { return l.Text == s.Value }) {
		// A number within a label's range of values stays a number.
		label, _ := t.field.Label(int64(value.Word))
		if named, err := p.readValue(t, label); err == nil && named.Word == value.Word {
			s.Value = label
		}
	}
	return s, nil
}

// InitialValue returns, as text, the value of a constant, or that of a local
// parameter before it is set. It is false for any other field, and for an array's.
func (p *Plan) InitialValue(id uint32) (text string, ok bool) {
	field, parameter := &p.dict.Fields[id], p.locals.table.Leaves[id].Parameter
	if field.Dimensions > 0 || !isLocal(parameter) && parameter.DataSource != mdb.Constant {
		return "", false
	}
	cell := p.locals.literals.Initial(id, nil)
	if !cell.Known {
		return "", false
	}
	value := record.Scalar{Kind: field.Value, Word: cell.Word, Bytes: cell.Bytes}
	return string((&record.Sample{Field: field, Raw: value, Value: value}).AppendValue(nil)), true
}

// Preset gives a value to a local parameter. Its sample comes with the next packet.
func (d *Decoder) Preset(s Setting) error {
	s, err := d.plan.CheckSetting(s)
	if err != nil {
		return err
	}
	if d.settings == nil {
		d.settings = map[string]string{}
	}
	if d.settings[s.Parameter] = s.Value; !slices.Contains(d.unannounced, s.Parameter) {
		d.unannounced = append(d.unannounced, s.Parameter)
	}
	return nil
}

// Set gives a value to a local parameter at once. It replaces the content of out
// with that sample, and the outputs of the algorithms that it triggers.
func (d *Decoder) Set(s Setting, at tai.Time, out *record.Values) error {
	out.Reset()
	d.out, out.Time, d.incidents = out, at, d.incidents[:0]
	if err := d.Preset(s); err != nil {
		return err
	}
	d.announceSettings()
	if len(d.plan.algorithms) > 0 {
		d.runDue(false)
	}
	return nil
}

// Settings replaces the content of out with a sample of each local parameter
// that is set, or that is about to return to its initial value. It changes nothing.
func (d *Decoder) Settings(at tai.Time, out *record.Values) {
	out.Reset()
	d.out, out.Time = out, at
	names := slices.AppendSeq(slices.Clone(d.unannounced), maps.Keys(d.settings))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		text, isSet := d.settings[name]
		t, value, err := d.plan.readSetting(Setting{name, text})
		if t == nil {
			continue
		}
		if !isSet || err != nil {
			value = d.plan.locals.literals.Initial(t.ID, t.Indexes)
		}
		s := d.sampleOf(t, value)
		if v := d.plan.validityOf(s.ID); v != nil {
			s.status |= v.status(d)
		}
		out.Append(s.ID, s.raw, s.eng, s.status)
		out.Indexes = append(out.Indexes, s.Indexes...)
	}
}

// NoteNewDatabase is for a decoder whose state was saved under another database
// version. Its next packet carries each value that is set, for those who check
// its output. A parameter that is not persistent returns to its initial value.
func (d *Decoder) NoteNewDatabase() {
	for _, name := range slices.Sorted(maps.Keys(d.settings)) {
		if !slices.Contains(d.unannounced, name) {
			d.unannounced = append(d.unannounced, name)
		}
		if t, err := d.plan.findLocal(name); err == nil && !d.plan.locals.table.Leaves[t.ID].Parameter.Persistence {
			delete(d.settings, name)
		}
	}
	for i := range d.runs {
		d.runs[i].Backoff = script.Backoff{}
	}
}

func (d *Decoder) announceSettings() {
	for _, name := range d.unannounced {
		text, isSet := d.settings[name]
		t, value, err := d.plan.readSetting(Setting{name, text})
		if isSet && err != nil {
			d.incidentf("parameter.unset", name, "this database version cannot use the value that %s was set to: %v", name, err)
		}
		if t == nil {
			continue
		}
		if !isSet || err != nil {
			value = d.plan.locals.literals.Initial(t.ID, t.Indexes)
		}
		d.emit(d.sampleOf(t, value))
	}
	d.unannounced = nil
}

// restoreSettings rewrites the cells of what is set, since a checkpoint may be
// from a version that had no cell for it, or gave its label another number.
func (d *Decoder) restoreSettings() {
	for name, text := range d.settings {
		at, err := d.plan.dict.Find(name)
		if err != nil {
			continue
		}
		t, value, err := d.plan.readSetting(Setting{name, text})
		for _, w := range d.plan.locals.watches[at.ID] {
			if !slices.Equal(w.indexes, at.Indexes) {
				continue
			}
			restored := d.plan.bindings[w.cell].Initial
			if err == nil {
				if restored = value; !w.converted {
					restored.Word = t.sample(value.Word).raw
				}
			} else if source := d.plan.locals.table.Leaves[at.ID].Parameter.DataSource; source == mdb.Telemetered || source == mdb.Derived {
				continue
			}
			restored.Bytes = slices.Clone(restored.Bytes)
			d.cells[w.cell] = restored
		}
	}
}
