package xtce

import (
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Yamcs databases name these where the schema allows only a parameter.
const (
	yamcsArgument = "/yamcs/cmd/arg/"
	yamcsHistory  = "/yamcs/cmdHist/"
)

// argumentUse is a mention of an argument, which each command that leans on it
// must have. One of entry, ref and name is set.
type argumentUse struct {
	at    mdb.Source
	entry *mdb.Entry
	ref   *mdb.ParameterInstanceRef
	name  string
}

func (e element) useArgument(use argumentUse) {
	e.doc.argumentUses[e.scope] = append(e.doc.argumentUses[e.scope], use)
}

func (s *scope) hasArguments() bool { return s.what == commandClass || s.what == argumentTypeClass }

// needInstanceRef takes the child that names a parameter or, where there are any, an argument.
func (e element) needInstanceRef() element {
	if e.hasArguments() {
		return e.needChild("ParameterInstanceRef", "ArgumentInstanceRef")
	}
	return e.needChild("ParameterInstanceRef")
}

// namedArgument gives the argument that a reference names, in XTCE's way or in that of Yamcs.
func (e element) namedArgument() (name string, ok bool) {
	if strings.Contains(e.Name(), "ArgumentInstanceRef") {
		return e.reference("argumentRef")
	}
	if !e.hasArguments() {
		return "", false
	}
	ref, _ := e.attr("parameterRef")
	if name, ok = strings.CutPrefix(ref, yamcsArgument); ok {
		e.warnf("irregular", "%s is how Yamcs names an argument, and is read as the argument %s", ref, name)
	}
	return name, ok
}

// sizeRef reads the reference of a DynamicValue. XTCE 1.1 has no
// ArgumentInstanceRef, so a plain name that no parameter has is an argument's.
func (e element) sizeRef() *mdb.ParameterInstanceRef {
	name, _ := e.attr("parameterRef")
	if !e.hasArguments() || name == "" || strings.ContainsAny(name, "./[") || e.system.find(parameterClass, name) != nil {
		return e.instanceRef()
	}
	e.warnf("irregular", "no parameter is named %q, so it is read as an argument", name)
	return e.argumentRef(name)
}

// argumentRef leaves the name whole, since only a command can tell where a path within it starts.
func (e element) argumentRef(name string) *mdb.ParameterInstanceRef {
	if !e.hasArguments() || name == "" {
		e.faultf("unresolved", "argument %q is not defined here", name)
		return nil
	}
	ref := &mdb.ParameterInstanceRef{Source: e.source(), Argument: strings.Clone(name), UseCalibratedValue: e.boolean("useCalibratedValue", true)}
	e.useArgument(argumentUse{at: ref.Source, ref: ref})
	return ref
}

// readValidRangeSet reads the ranges of an argument type, which XTCE 1.1 may
// also write as a parameter type's.
func readValidRangeSet(e element, t *mdb.DataType) {
	single, set := t.ValidRange, e.child("ValidRangeSet")
	t.ValidRange = nil
	if !set.Exists() {
		if single != nil {
			t.ValidRangeSet = []*mdb.ValidRange{single}
		}
		return
	}
	calibrated := set.boolean("validRangeAppliesToCalibrated", e.boolean("validRangeAppliesToCalibrated", true))
	set.needChild("ValidRange")
	t.ValidRangeSet = nil
	for valid := range set.each("ValidRange") {
		r := &mdb.ValidRange{Range: readRange(valid), Source: valid.source(), AppliesToCalibrated: valid.boolean("validRangeAppliesToCalibrated", calibrated)}
		if single != nil { // both must hold
			if single.AppliesToCalibrated != r.AppliesToCalibrated {
				valid.faultf("value", "of <ValidRange> and <ValidRangeSet>, one is raw and the other calibrated; keep one")
			}
			r.Min, r.Max = tighter(r.Min, single.Min, 1), tighter(r.Max, single.Max, -1)
		}
		t.ValidRangeSet = append(t.ValidRangeSet, r)
	}
}

// tighter picks one of two bounds. Inwards is 1 for minimums, and -1 for maximums.
func tighter(a, b *mdb.Bound, inwards float64) *mdb.Bound {
	if a == nil || b != nil && (b.Value*inwards > a.Value*inwards || b.Value == a.Value && b.Exclusive) {
		return b
	}
	return a
}

// arguments holds the own and inherited arguments of one command, and checks mentions of them.
type arguments struct {
	*scope
	byName map[string]*mdb.Argument
	// members are those of the aggregates around the type being checked, which
	// may take its size from one.
	members []*mdb.Member
}

func (a arguments) find(at mdb.Source, name string) *mdb.Argument {
	argument := a.byName[name]
	if argument == nil {
		a.fault(at, "unresolved", "argument %q is not defined%s", name, a.doc.hint(name, maps.Keys(a.byName)))
	}
	return argument
}

func (a arguments) check(use argumentUse) {
	switch {
	case use.entry != nil:
		if argument := a.find(use.at, use.entry.Argument); argument != nil {
			checkLayout(a.scope, use.entry, "argument", argument.Name, argument.Type)
		}
	case use.ref != nil:
		a.checkRef(use.ref)
	default:
		a.find(use.at, use.name)
	}
}

// checkRef splits a reference into an argument and a path, unless an earlier command has.
func (a arguments) checkRef(ref *mdb.ParameterInstanceRef) {
	name := ref.Argument
	if slices.ContainsFunc(a.members, func(m *mdb.Member) bool { return m.Name == name }) {
		return
	}
	for end := len(name); end > 0 && ref.Path == nil; end = strings.LastIndexAny(name[:end], "./[") {
		if path, ok := parsePath(name[end:]); ok && a.byName[name[:end]] != nil {
			ref.Argument, ref.Path = name[:end], path
			break
		}
	}
	if argument := a.find(ref.Source, ref.Argument); argument != nil {
		checkPath(a.scope, ref, "argument "+argument.Name, argument.Type)
	}
}
