package writer

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxListedStates limits the states into which XTCE 1.1 spells out a range.
const maxListedStates = 4096

func (w *Writer) parameterType(t *mdb.DataType) *node {
	return w.dataType(string(t.Kind)+"ParameterType", t).add(w.alarms(t)...)
}

// dataType writes what parameter types and argument types share. A derived type
// states all that it inherits, since tools differ in what they pass on.
func (w *Writer) dataType(name string, t *mdb.DataType) *node {
	n := w.described(name, &t.Description, forAll)
	composite := t.Kind == mdb.ArrayType || t.Kind == mdb.AggregateType
	base := t.BaseType
	if base != nil && (base.Kind != t.Kind || composite || t.Time != nil && w.version == V11) {
		w.recast("base-type", "what it inherits from %s is written out, with no baseType", base.QualifiedName)
		base = nil
	}
	var inherited *mdb.DataEncoding
	if base != nil {
		n.set("baseType", w.ref(&base.Definition))
		inherited = base.Encoding
	}
	if t.InitialValue != nil && w.holdsInitialValue(t) {
		n.set("initialValue", *t.InitialValue)
	} else if t.InitialValue != nil {
		w.recast("initial-value", "the initial value %q moves to the parameters, arguments and members of this type", *t.InitialValue)
	}
	if len(t.Units) > 0 && (composite || t.Time != nil) {
		w.omit("unit", "the <UnitSet> of <%s>", name)
	}
	switch {
	case t.Kind == mdb.ArrayType:
		return w.array(n, t)
	case t.Kind == mdb.AggregateType:
		return n.add(w.members(t))
	case t.Time != nil:
		return w.time(n, t, inherited)
	}
	if units := element("UnitSet", each(t.Units, w.unit)...); len(units.children) > 0 || w.version == V11 {
		n.add(units)
	}
	n.add(w.encoding(t.Encoding, inherited))
	switch t.Kind {
	case mdb.IntegerType, mdb.FloatType:
		w.numeric(n, t)
	case mdb.EnumeratedType:
		unsigned := t.Encoding != nil && t.Encoding.Format == mdb.Unsigned && t.Encoding.SizeInBits == 64
		n.add(element("EnumerationList", w.enumerations("Enumeration", t.Enumerations, unsigned)...))
	case mdb.BooleanType:
		n.set("oneStringValue", t.OneStringValue).set("zeroStringValue", t.ZeroStringValue)
	case mdb.StringType:
		w.stringType(n, t)
	}
	return n
}

func (w *Writer) numeric(n *node, t *mdb.DataType) {
	size := t.SizeInBits
	if t.Kind == mdb.FloatType && size != 32 && size != 64 && size != 128 {
		size = 64
		w.recast("float-size", "the engineering value has 64 bits, not %d", t.SizeInBits)
	}
	n.set("sizeInBits", size).setIf(t.Kind == mdb.IntegerType, "signed", t.Signed).add(w.toString(t.ToString))
	valid := t.ValidRange
	if valid == nil {
		return
	}
	r := w.validRange(t, valid)
	holder := r
	if w.version == V11 {
		holder = n
	}
	holder.unless(true, "validRangeAppliesToCalibrated", valid.AppliesToCalibrated)
	n.add(r)
}

func (w *Writer) validRange(t *mdb.DataType, valid *mdb.ValidRange) *node {
	if t.Kind == mdb.FloatType {
		return floatRange("ValidRange", valid.Range)
	}
	e := t.Encoding
	whole := e == nil || e.Kind != mdb.FloatEncoding && (!valid.AppliesToCalibrated || e.DefaultCalibrator == nil && e.ContextCalibrators == nil)
	return w.integerRange("ValidRange", valid.Range, whole)
}

func (w *Writer) stringType(n *node, t *mdb.DataType) {
	n.unless("", "restrictionPattern", t.RestrictionPattern)
	if width := t.CharacterWidth; width == 8 || width == 16 || width == 32 && w.version == V13 {
		n.set("characterWidth", width)
	} else if width != 0 {
		w.omit("character-width", "characterWidth %d", width)
	}
	if t.SizeRangeInCharacters != nil {
		n.add(w.integerRange("SizeRangeInCharacters", *t.SizeRangeInCharacters, true))
	}
}

// enumerations writes states. With unsigned, a negative value is the bit
// pattern of a large one, which only XTCE 1.1 can write as it is.
func (w *Writer) enumerations(name string, states []mdb.Enumeration, unsigned bool) (nodes []*node) {
	if len(states) == 0 {
		w.lose("enumeration", "an enumeration with no states")
		states = []mdb.Enumeration{{Label: undefined}}
	}
	for _, s := range states {
		if w.version > V11 {
			if s.MaxValue < s.Value {
				w.lose("enumeration", "the range of %q, which passes 2^63", s.Label)
				s.MaxValue = math.MaxInt64
			}
			nodes = append(nodes, element(name).set("value", s.Value).unless(s.Value, "maxValue", s.MaxValue).
				set("label", s.Label).unless("", "shortDescription", s.ShortDescription))
			continue
		}
		if s.ShortDescription != "" {
			w.omit("description", "the shortDescription of a state")
		}
		more := uint64(s.MaxValue - s.Value)
		if more >= maxListedStates {
			w.lose("enumeration", "the range of %q, which has more than %d values", s.Label, maxListedStates)
			more = 0
		} else if more > 0 {
			w.recast("enumeration", "the range of %q is written as one state for each value", s.Label)
		}
		for i := range int64(more) + 1 {
			var value any = s.Value + i
			if unsigned {
				value = uint64(s.Value + i)
			}
			nodes = append(nodes, element(name).set("value", value).set("label", s.Label))
		}
	}
	return nodes
}

func (w *Writer) members(t *mdb.DataType) *node {
	has := forAll
	if w.version == V11 {
		has = forName
	}
	if len(t.Members) == 0 {
		w.lose("member", "an aggregate with no members")
		return element("MemberList", element("Member").set("name", undefined).set("typeRef", undefined))
	}
	return element("MemberList", each(t.Members, func(m *mdb.Member) *node {
		n := w.described("Member", &m.Description, has).set("typeRef", w.ref(&m.Type.Definition))
		w.setInitialValue(n, m.InitialValue, m.Type)
		return n
	})...)
}
