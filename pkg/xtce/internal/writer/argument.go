package writer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// withArgumentForms says whether what follows has the schema's Argument forms
// of criteria and values, which came with XTCE 1.2, until restore is called.
func (w *Writer) withArgumentForms(on bool) (restore func()) {
	before := w.argumentForms
	w.argumentForms = on && w.version > V11
	return func() { w.argumentForms = before }
}

func (w *Writer) argument(a *mdb.Argument) *node {
	n := w.described("Argument", &a.Description, forAll).set("argumentTypeRef", w.ref(&a.Type.Definition))
	w.setInitialValue(n, a.InitialValue, a.Type)
	return n
}

func (w *Writer) argumentType(t *mdb.DataType) *node {
	name := string(t.Kind) + "ArgumentType"
	if t.Kind == mdb.RelativeTimeType && w.version < V13 {
		name = "RelativeTimeAgumentType" // as those schemas spell it
	}
	defer w.withArgumentForms(t.Time == nil)()
	return w.dataType(name, t).add(w.validRangeSet(t))
}

// isLossy reports whether the version cannot express an argument type or one
// within it. It writes the type in silence, since that may not have had its turn.
func (w *Writer) isLossy(t *mdb.DataType) bool {
	if t == nil {
		return false
	}
	lossy, known := w.lossyTypes[t]
	if !known {
		trial := *w
		trial.problems, trial.said = nil, map[mdb.Problem]bool{}
		trial.argumentType(t)
		lossy = trial.lost > w.lost || w.isLossy(t.ElementType) || slices.ContainsFunc(t.Members, func(m *mdb.Member) bool { return w.isLossy(m.Type) })
		w.lossyTypes[t] = lossy
	}
	return lossy
}

func (w *Writer) validRangeSet(t *mdb.DataType) *node {
	if len(t.ValidRangeSet) == 0 {
		return nil
	}
	calibrated := t.ValidRangeSet[0].AppliesToCalibrated
	return element("ValidRangeSet", each(t.ValidRangeSet, func(valid *mdb.ValidRange) *node {
		if valid.AppliesToCalibrated != calibrated {
			w.lose("range", "a <ValidRangeSet> of both raw and calibrated ranges")
		}
		return w.validRange(t, valid)
	})...).unless(true, "validRangeAppliesToCalibrated", calibrated)
}

// argumentRef writes a reference to an argument. Where the schema allows only a
// parameter, it takes the form that Yamcs gives it.
func (w *Writer) argumentRef(name string, r *mdb.ParameterInstanceRef) *node {
	text := w.argumentName(r.Argument)
	if w.argumentForms && len(r.Path) == 0 && strings.Contains(name, "ParameterInstanceRef") {
		return element(strings.Replace(name, "Parameter", "Argument", 1)).set("argumentRef", text).unless(true, "useCalibratedValue", r.UseCalibratedValue)
	}
	for _, step := range r.Path {
		switch {
		case step.Member != "":
			text += "/" + w.argumentName(step.Member)
		case w.version == V12:
			w.lose("reference", "a reference to an element of the argument %s", r.Argument)
		default:
			text += fmt.Sprintf("[%d]", step.Index)
		}
	}
	w.recast("argument-ref", "the argument %s is named as /yamcs/cmd/arg/%s, which Perigee and Yamcs read", r.Argument, text)
	return element(name).set("parameterRef", "/yamcs/cmd/arg/"+text).unless(true, "useCalibratedValue", r.UseCalibratedValue)
}

func (w *Writer) argumentName(name string) string {
	return cmp.Or(w.argumentNames[name], w.legalName(name))
}

// chooseArgumentNames renames an argument, or a member of one, in the same way
// throughout, since types and containers that name it serve many commands.
func (w *Writer) chooseArgumentNames() {
	var all, distinct []*mdb.Description
	for _, c := range w.db.Commands {
		all = append(all, descriptions(c.Arguments, func(a *mdb.Argument) *mdb.Description { return &a.Description })...)
	}
	for systems := w.db.Systems; len(systems) > 0; systems = slices.Concat(systems[1:], systems[0].Children) {
		for _, t := range systems[0].ArgumentTypes {
			all = append(all, descriptions(t.Members, func(m *mdb.Member) *mdb.Description { return &m.Description })...)
		}
	}
	first := map[string]*mdb.Description{}
	for _, d := range all {
		if first[d.Name] == nil {
			first[d.Name], distinct = d, append(distinct, d)
		}
	}
	w.chooseNames(distinct)
	for _, d := range all {
		if name, ok := w.renamed[first[d.Name]]; ok {
			w.renamed[d], w.argumentNames[d.Name] = name, name
		}
	}
}

// chooseCommandNames also gives the container of each command a name that no
// other in its SpaceSystem has, so that a reference to it is plain to any tool.
func (w *Writer) chooseCommandNames(s *mdb.SpaceSystem) {
	w.chooseNames(descriptions(s.ArgumentTypes, func(t *mdb.DataType) *mdb.Description { return &t.Description }))
	w.chooseNames(append(descriptions(s.Commands, func(c *mdb.MetaCommand) *mdb.Description { return &c.Description }),
		descriptions(s.BlockCommands, func(b *mdb.BlockMetaCommand) *mdb.Description { return &b.Description })...))
	taken := map[string]bool{undefined: true}
	for _, c := range s.Containers {
		taken[w.nameOf(&c.Description)] = true
	}
	for _, c := range s.Commands {
		if c.CommandContainer == nil || c.Disabled {
			continue
		}
		name := w.legalName(cmp.Or(c.CommandContainer.Name, c.Name))
		for taken[name] {
			name += "_" + w.nameOf(&c.Description)
		}
		taken[name], w.renamed[&c.CommandContainer.Description] = true, name
	}
}
