package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func kindOf(e element) mdb.TypeKind {
	switch e.Name() {
	case "RelativeTimeAgumentType":
		return mdb.RelativeTimeType
	case "ArgumementArrayType":
		return mdb.ArrayType
	}
	return mdb.TypeKind(strings.Clone(strings.TrimSuffix(strings.TrimSuffix(e.Name(), "ParameterType"), "ArgumentType")))
}

// readType starts from the defaults or from the base type, and overrides what
// the element states.
func readType(e element, def *definition, t *mdb.DataType, depth int) {
	t.Kind = kindOf(e)
	setTypeDefaults(t)
	inheritedAlarms := inherit(e, t, depth)
	t.InitialValue = e.optionalStr("initialValue", t.InitialValue)
	if units := readUnits(e.child("UnitSet")); units != nil {
		t.Units = units
	}
	switch t.Kind {
	case mdb.ArrayType:
		readArray(e, t)
		return
	case mdb.AggregateType:
		readMembers(e, t)
		return
	case mdb.AbsoluteTimeType, mdb.RelativeTimeType:
		readTime(e, t)
	default:
		t.Encoding = readEncoding(e, t.Encoding)
	}
	switch t.Kind {
	case mdb.IntegerType, mdb.FloatType:
		readNumeric(e, t)
	case mdb.EnumeratedType:
		readEnumerations(e, t)
	case mdb.BooleanType:
		t.OneStringValue = e.str("oneStringValue", t.OneStringValue)
		t.ZeroStringValue = e.str("zeroStringValue", t.ZeroStringValue)
	case mdb.StringType:
		t.RestrictionPattern = e.str("restrictionPattern", t.RestrictionPattern)
		t.CharacterWidth = e.integer("characterWidth", t.CharacterWidth, 1)
		if size := e.child("SizeRangeInCharacters"); size.Exists() {
			t.SizeRangeInCharacters = new(readRange(size))
		}
		readTypeCalibrators(e, t)
	}
	if e.what == typeClass {
		def.alarms = readAlarms(e, t, inheritedAlarms)
	} else if alarm := e.child("DefaultAlarm", "ContextAlarmList"); alarm.Exists() { // XTCE 1.0
		alarm.faultf("unsupported", "an argument has no alarms; state the values that may be sent as a <ValidRange>")
		alarm.Close()
	}
}

func setTypeDefaults(t *mdb.DataType) {
	switch t.Kind {
	case mdb.IntegerType, mdb.FloatType:
		t.SizeInBits, t.Signed = 32, true
	case mdb.BooleanType:
		t.OneStringValue, t.ZeroStringValue = "True", "False"
	case mdb.AbsoluteTimeType, mdb.RelativeTimeType:
		t.Time = &mdb.TimeEncoding{Units: mdb.Seconds, Scale: 1}
	}
}

// inherit copies the base type into t, and returns the scope of its alarms.
func inherit(e element, t *mdb.DataType, depth int) *scope {
	if _, ok := e.attr("baseType"); !ok {
		return nil
	}
	def := e.readBase(e.what, "baseType", depth)
	if def == nil {
		return nil
	}
	base := modelOf[mdb.DataType](def)
	if base.Kind == t.Kind {
		own := t.Definition
		*t = *base
		t.Definition, t.BaseType = own, base
		return def.alarms
	}
	if base.Encoding == nil || base.Time != nil || t.Time != nil || t.Kind == mdb.ArrayType || t.Kind == mdb.AggregateType {
		e.faultf("value", "a type of kind %s cannot derive from %s, which is of kind %s", t.Kind, base.QualifiedName, base.Kind)
		return nil
	}
	e.warnf("irregular", "base type %s is of kind %s, not %s; only its encoding and units are inherited", base.QualifiedName, base.Kind, t.Kind)
	t.BaseType, t.Encoding, t.Units = base, base.Encoding, base.Units
	return nil
}

func readUnits(set element) (units []mdb.Unit) {
	for e := range set.each("Unit") {
		unit := mdb.Unit{Name: e.prose(), Description: e.str("description", ""), Power: 1, Factor: e.str("factor", "1"), Form: e.str("form", "calibrated")}
		if _, ok := e.attr("power"); ok {
			unit.Power = e.asDescription().float("power", 1)
		}
		if units != nil {
			units = append(units, unit) // a shared slice has no room, so this copies it
		} else if units = set.doc.units[unit]; units == nil { // thousands of types share a few units
			units = []mdb.Unit{unit}
			set.doc.units[unit] = units
		}
	}
	return units
}

// asDescription returns e in a scope where a fault is only a warning.
func (e element) asDescription() element {
	return element{e.Element, &scope{doc: e.doc, system: e.system}}
}

func readNumeric(e element, t *mdb.DataType) {
	t.SizeInBits = e.integer("sizeInBits", t.SizeInBits, 1)
	if t.Kind == mdb.IntegerType {
		t.Signed = e.boolean("signed", t.Signed)
	} else if _, ok := e.attr("signed"); ok {
		e.warnf("stray", "attribute signed means nothing in <%s>, and is left out", e.Name())
	}
	// XTCE 1.1 puts this on the type, and 1.2 on the range.
	calibrated := e.boolean("validRangeAppliesToCalibrated", true)
	if valid := e.child("ValidRange"); valid.Exists() {
		if _, ok := valid.attr("rangeAppliesToCalibrated"); ok {
			valid.warnf("spelling", "attribute rangeAppliesToCalibrated of <ValidRange> is read as validRangeAppliesToCalibrated")
			calibrated = valid.boolean("rangeAppliesToCalibrated", calibrated)
		}
		t.ValidRange = &mdb.ValidRange{
			Range: readRange(valid), Source: valid.source(),
			AppliesToCalibrated: valid.boolean("validRangeAppliesToCalibrated", calibrated),
		}
	}
	if e.what == argumentTypeClass {
		readValidRangeSet(e, t)
	}
	if format := e.child("ToString"); format.Exists() {
		t.ToString = readToString(format.asDescription())
	}
	readTypeCalibrators(e, t)
}

// readTypeCalibrators moves the calibrators that XTCE 1.0 allows on a type to its encoding.
func readTypeCalibrators(e element, t *mdb.DataType) {
	calibrator := e.child("DefaultCalibrator", "ContextCalibratorList")
	if !calibrator.Exists() {
		return
	}
	enc := t.Encoding
	if enc == nil || enc.Kind == mdb.BinaryEncoding || enc.DefaultCalibrator != nil || enc.ContextCalibrators != nil {
		calibrator.faultf("value", "a calibrator on a type needs an encoding that gives a number and has no calibrator of its own")
		enc = &mdb.DataEncoding{}
	}
	t.Encoding = new(*enc)
	readCalibrators(e, t.Encoding)
}

func readRange(e element) mdb.Range {
	r := mdb.Range{Min: readBound(e, "minInclusive", "minExclusive", "min"), Max: readBound(e, "maxInclusive", "maxExclusive", "max")}
	if r.Min != nil && r.Max != nil && r.Min.Value > r.Max.Value {
		e.warnf("irregular", "<%s> holds no value, since its minimum %s is above its maximum %s", e.Name(), r.Min.Text, r.Max.Text)
	}
	return r
}

// readBound reads one end of a range. The plain name is that of XTCE 1.0.
func readBound(e element, inclusive, exclusive, plain string) (bound *mdb.Bound) {
	for _, name := range [...]string{inclusive, exclusive, plain} {
		text, ok := e.attr(name)
		if !ok {
			continue
		}
		next := &mdb.Bound{Value: e.toFloat(name, text), Exclusive: name == exclusive, Text: strings.Clone(strings.TrimSpace(text))}
		if bound != nil {
			e.warnf("irregular", "<%s> has two %s bounds; the tighter one is used", e.Name(), plain)
			if plain == "min" && next.Value < bound.Value || plain == "max" && next.Value > bound.Value {
				continue
			}
		}
		bound = next
	}
	return bound
}

func readToString(e element) *mdb.ToString {
	s := &mdb.ToString{Source: e.source()}
	readDescription(e, &s.Description)
	for value := range e.each("ValueEnumeration") {
		s.ValueEnumerations = append(s.ValueEnumerations, readEnumeration(value))
	}
	for span := range e.each("RangeEnumeration") {
		s.RangeEnumerations = append(s.RangeEnumerations, mdb.RangeEnumeration{Range: readRange(span), Label: span.str("label", "")})
	}
	for f := range e.each("NumberFormat") {
		s.NumberFormats = append(s.NumberFormats, mdb.NumberFormat{
			NumberBase:            oneOf(f, "numberBase", "Decimal", "Decimal", "Hexadecimal", "Octal", "Binary"),
			Notation:              oneOf(f, "notation", "normal", "normal", "scientific", "engineering"),
			MinimumFractionDigits: f.integer("minimumFractionDigits", 0, 0),
			MaximumFractionDigits: f.integer("maximumFractionDigits", -1, 0),
			MinimumIntegerDigits:  f.integer("minimumIntegerDigits", 1, 0),
			MaximumIntegerDigits:  f.integer("maximumIntegerDigits", -1, 0),
			NegativePrefix:        f.str("negativePrefix", "-"),
			NegativeSuffix:        f.str("negativeSuffix", ""),
			PositivePrefix:        f.str("positivePrefix", ""),
			PositiveSuffix:        f.str("positiveSuffix", ""),
			ShowThousandsGrouping: f.boolean("showThousandsGrouping", e.doc.namespace == namespace11),
		})
	}
	return s
}

func readEnumerations(e element, t *mdb.DataType) {
	list := e.child("EnumerationList")
	if !list.Exists() && t.Enumerations != nil {
		return
	}
	t.Enumerations = nil
	labels, values := map[string]bool{}, map[int64]bool{}
	for item := range list.each("Enumeration") {
		state := readEnumeration(item)
		if values[state.Value] {
			item.warnf("duplicate", "duplicate value %d in %s; its first label is used", state.Value, e.scope)
		} else if labels[state.Label] {
			item.warnf("duplicate", "duplicate label %q in %s", state.Label, e.scope)
		}
		labels[state.Label], values[state.Value] = true, true
		t.Enumerations = append(t.Enumerations, state)
	}
	if t.Enumerations == nil {
		e.warnf("irregular", "%s has no <Enumeration>, so none of its values has a label", e.scope)
	}
}

func readEnumeration(e element) mdb.Enumeration {
	e.need("value", "label")
	state := mdb.Enumeration{Label: e.str("label", ""), ShortDescription: e.str("shortDescription", "")}
	var wide, maxWide bool
	if text, ok := e.attr("value"); ok {
		state.Value, wide = e.toBits("value", text)
	}
	state.MaxValue = state.Value
	if text, ok := e.attr("maxValue"); ok {
		state.MaxValue, maxWide = e.toBits("maxValue", text)
		if wide == maxWide && state.MaxValue < state.Value || wide && !maxWide {
			e.faultf("value", "maxValue %s of %q is below its value", text, state.Label)
		}
	}
	return state
}

func readTime(e element, t *mdb.DataType) {
	time := *t.Time
	t.Time = &time
	encoding := e.child("Encoding")
	t.Encoding = readEncoding(encoding, t.Encoding)
	time.Units = encoding.timeUnit("units", time.Units)
	time.Scale = encoding.float("scale", time.Scale)
	time.Offset = encoding.float("offset", time.Offset)
	switch reference := e.child("ReferenceTime").needChild("Epoch", "OffsetFrom"); reference.Name() {
	case "Epoch":
		time.Epoch, time.OffsetFrom = reference.text(), nil
	case "OffsetFrom":
		time.Epoch, time.OffsetFrom = "", reference.instanceRef()
	}
}

func readArray(e element, t *mdb.DataType) {
	attr := "arrayTypeRef"
	if e.Name() == "ArgumementArrayType" { // XTCE 1.0
		attr = "arrayType"
	}
	t.ElementType = modelOf[mdb.DataType](e.lookupPart(e.what, attr))
	t.Dimensions = readDimensions(e.child("DimensionList"))
	t.NumberOfDimensions = e.integer("numberOfDimensions", max(1, len(t.Dimensions)), 1)
	if t.Dimensions != nil && t.NumberOfDimensions != len(t.Dimensions) {
		e.faultf("value", "numberOfDimensions is %d, but <DimensionList> has %d", t.NumberOfDimensions, len(t.Dimensions))
	}
}

func readMembers(e element, t *mdb.DataType) {
	t.Members = nil
	names := map[string]bool{}
	for item := range e.needChild("MemberList").each("Member") {
		member := &mdb.Member{
			Source:       item.source(),
			Type:         modelOf[mdb.DataType](item.lookupPart(e.what, "typeRef")),
			InitialValue: item.optionalStr("initialValue", nil),
		}
		readDescription(item, &member.Description)
		if properties := item.child("ParameterProperties"); properties.Exists() {
			properties.warnf("stray", "<ParameterProperties> is out of place in <Member>, and is left out")
			properties.Close()
		}
		if member.Name == "" {
			item.faultf("missing", "<Member> has no name")
		} else if names[member.Name] {
			item.warnf("duplicate", "duplicate member %q in %s; a reference means the first", member.Name, e.scope)
		}
		names[member.Name] = true
		t.Members = append(t.Members, member)
	}
	if e.what == argumentTypeClass {
		e.doc.argumentMembers[e.scope] = t.Members
	}
}
