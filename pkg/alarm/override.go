package alarm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Override changes some limits of one parameter, in all its contexts. What it
// does not name stays as the database has it.
type Override struct {
	// Parameter is qualified. It names a field, or one element of an array.
	Parameter string
	// Off turns all the parameter's alarms off.
	Off bool
	// Ranges replaces the static ranges and multi-ranges of some levels.
	Ranges map[Level]Range
	// States replaces the levels of some labels of an enumeration.
	States map[string]Level
	// MinViolations and MinConformance replace the database's, unless they are 0.
	MinViolations, MinConformance int
}

// Range is a good band, with its ends. They are text, which holds any 64-bit
// integer exactly. An empty end is open; with two, the level is never raised.
type Range struct{ Min, Max string }

// With returns rules that follow the overrides. It leaves out those that do not
// fit the database, and gives the reason for each, by its Parameter.
func (r *Rules) With(overrides []Override) (changed *Rules, refused map[string]error) {
	if len(overrides) == 0 {
		return r, nil
	}
	changed, refused = new(*r), map[string]error{}
	changed.byField, changed.watched = slices.Clone(r.byField), slices.Clone(r.watched)
	// An element's override builds on that of its array.
	for _, elements := range []bool{false, true} {
		for i := range overrides {
			o := &overrides[i]
			target, err := r.dict.Find(o.Parameter)
			if err == nil && len(target.Indexes) > 0 == elements {
				err = changed.apply(o, target)
			}
			if err != nil {
				refused[o.Parameter] = err
			}
		}
	}
	return changed, refused
}

func (r *Rules) apply(o *Override, target record.Selection) error {
	field := &r.dict.Fields[target.ID]
	if len(target.Indexes) > 0 && len(target.Indexes) < field.Dimensions {
		return fmt.Errorf("name all of %s, or one element of it", field.Name)
	}
	if err := r.checkElement(target); err != nil {
		return err
	}
	bands, err := o.check(field)
	if err != nil {
		return err
	}
	entry := &r.byField[target.ID]
	if o.Off && len(target.Indexes) == 0 {
		entry.watched = 0
		return nil
	}
	if entry.watched == 0 {
		r.watch(target.ID, &ruleSet{fallback: emptyRule()})
	}
	w := &r.watched[entry.watched-1]
	set := &ruleSet{contexts: slices.Clone(w.set.contexts), fallback: o.change(w.set.fallback, bands, field), changes: w.set.changes}
	for i := range set.contexts {
		set.contexts[i].rule = o.change(set.contexts[i].rule, bands, field)
	}
	if len(target.Indexes) == 0 {
		w.set, w.plain = set, set.plain()
		return nil
	}
	byElement := map[string]*ruleSet{}
	maps.Copy(byElement, w.byElement)
	byElement[string(appendKey(nil, target.Indexes))] = set
	w.byElement, w.plain = byElement, nil
	return nil
}

// check returns the bands of an override that fits a field.
func (o *Override) check(field *record.Field) (bands []band, err error) {
	changes := len(o.Ranges)+len(o.States) > 0 || o.MinViolations != 0 || o.MinConformance != 0
	switch {
	case changes == o.Off:
		return nil, errors.New("an override must either change a limit or turn all alarms off")
	case o.MinViolations < 0 || o.MinConformance < 0:
		return nil, errors.New("a number of samples cannot be negative")
	case len(o.Ranges) > 0 && !isNumber(field.Value):
		return nil, fmt.Errorf("%s has %s values, which have no ranges", field.Name, field.Value)
	}
	for _, text := range slices.Sorted(maps.Keys(o.States)) {
		if o.States[text] > Severe {
			return nil, fmt.Errorf("there is no level %s", o.States[text])
		}
		if !slices.ContainsFunc(field.Labels, func(label record.Label) bool { return label.Text == text }) {
			return nil, fmt.Errorf("%s has no label %q", field.Name, text)
		}
	}
	for _, level := range slices.Sorted(maps.Keys(o.Ranges)) {
		if level == Normal || level > Severe {
			return nil, fmt.Errorf("the level %s cannot have a range", level)
		}
		good, err := o.Ranges[level].parse()
		if err != nil {
			return nil, fmt.Errorf("the %s range: %w", level, err)
		}
		if good != (mdb.Range{}) {
			bands = append(bands, band{interval: number.NewInterval(field.Value, good), level: level})
		}
	}
	return bands, nil
}

func (r Range) parse() (mdb.Range, error) {
	var ends [2]*mdb.Bound
	for i, text := range []string{r.Min, r.Max} {
		if bound, ok := number.ParseBound(text); ok {
			ends[i] = &bound
		} else if text != "" {
			return mdb.Range{}, fmt.Errorf("%q is not a number", text)
		}
	}
	if ends[0] != nil && ends[1] != nil && ends[0].Value > ends[1].Value {
		return mdb.Range{}, fmt.Errorf("its minimum %s is above its maximum %s", r.Min, r.Max)
	}
	return mdb.Range{Min: ends[0], Max: ends[1]}, nil
}

func (o *Override) change(from *rule, bands []band, field *record.Field) *rule {
	if o.Off {
		return emptyRule()
	}
	r := new(*from)
	r.minViolations, r.minConformance = cmp.Or(o.MinViolations, r.minViolations), cmp.Or(o.MinConformance, r.minConformance)
	if len(o.Ranges) > 0 {
		r.bands = append(o.spared(r.bands), bands...)
		slices.SortStableFunc(r.bands, worstFirst)
		if r.onRaw != nil {
			r.onRaw = &rule{bands: o.spared(r.onRaw.bands)}
		}
	}
	if len(o.States) > 0 {
		states := map[string]Level{}
		maps.Copy(states, r.states)
		maps.Copy(states, o.States)
		r.setStates(states, field.Labels)
	}
	return r
}

// spared returns the bands of the levels that the override leaves alone.
func (o *Override) spared(bands []band) []band {
	return slices.DeleteFunc(slices.Clone(bands), func(b band) bool {
		_, replaced := o.Ranges[b.level]
		return replaced
	})
}
