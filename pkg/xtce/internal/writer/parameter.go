package writer

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) parameter(p *mdb.Parameter) *node {
	n := w.described("Parameter", &p.Description, forAll).set("parameterTypeRef", w.ref(&p.Type.Definition))
	w.setInitialValue(n, p.InitialValue, p.Type)

	source := p.DataSource
	if source == mdb.Ground && w.version == V11 {
		w.recast("data-source", "the data source ground is written as local")
		source = mdb.Local
	}
	switch {
	case p.Persistence || w.version > V11:
	case source == mdb.Local:
		w.lose("persistence", `a local parameter that a restart forgets (persistence="false")`)
	default:
		w.omit("persistence", `persistence="false"`)
	}
	properties := element("ParameterProperties").unless(mdb.Telemetered, "dataSource", source).
		unless(false, "readOnly", p.ReadOnly).setIf(!p.Persistence && w.version > V11, "persistence", false)
	if p.SystemName != "" {
		properties.add(textElement("SystemName", p.SystemName))
	}
	properties.add(w.criteria("ValidityCondition", p.ValidityCondition),
		wrap("PhysicalAddressSet", each(p.PhysicalAddresses, func(a *mdb.PhysicalAddress) *node { return address("PhysicalAddress", a) })...),
		w.timeAssociation(p.TimeAssociation))
	if len(properties.attrs)+len(properties.children) > 0 {
		n.add(properties)
	}
	return n
}

func address(name string, a *mdb.PhysicalAddress) *node {
	if a == nil {
		return nil
	}
	return element(name, address("SubAddress", a.SubAddress)).unless("", "sourceName", a.SourceName).unless("", "sourceAddress", a.SourceAddress)
}

// setInitialValue gives a parameter or a member its own initial value, or else
// one that its type has no place for. Here the schemas take any text.
func (w *Writer) setInitialValue(n *node, own *string, t *mdb.DataType) {
	if own == nil && t.InitialValue != nil && !w.holdsInitialValue(t) {
		own = t.InitialValue
		w.recast("initial-value", "the initial value of its type is written here")
	}
	switch {
	case own == nil:
	case n.name == "Member" && w.version == V11:
		w.lose("initial-value", "the initial value %q of a member", *own)
	default:
		n.set("initialValue", *own)
	}
}

// The lexical forms of XML Schema's types.
var (
	xsDouble     = regexp.MustCompile(`^([+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|-?INF|NaN)$`)
	xsHexBinary  = regexp.MustCompile(`^([0-9a-fA-F]{2})*$`)
	xsDuration   = regexp.MustCompile(`^-?P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$`)
	fixedInteger = regexp.MustCompile(`^([+-]?\d{1,20}|0[xX][0-9a-fA-F]+|0[oO][0-7]+|0[bB][01]+)$`)
)

// holdsInitialValue reports whether the schema takes a type's initial value as it is written.
func (w *Writer) holdsInitialValue(t *mdb.DataType) bool {
	switch text := *t.InitialValue; t.Kind {
	case mdb.IntegerType:
		_, err := strconv.ParseInt(text, 10, 64)
		return err == nil || w.version == V11 && fixedInteger.MatchString(text)
	case mdb.FloatType:
		return xsDouble.MatchString(text)
	case mdb.BinaryType:
		return xsHexBinary.MatchString(text)
	case mdb.AbsoluteTimeType:
		return isDateTime(text)
	case mdb.RelativeTimeType:
		return xsDuration.MatchString(text) && !strings.HasSuffix(text, "P") && !strings.HasSuffix(text, "T")
	case mdb.ArrayType, mdb.AggregateType:
		return w.version == V13
	}
	return true
}
