package meaning

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxTypeFacts bounds aggregates of aggregates, which multiply. Past it, a
// member is summed up by a hash.
const maxTypeFacts = 20_000

func (r *Reader) factsOfType(t *mdb.DataType) []Fact {
	if t == nil {
		return nil
	}
	if known, ok := r.typeFacts[t]; ok {
		return known
	}
	var f facts
	f.add(AspectType, "type", typeName(t))
	f.add(AspectType, "unit", unit(t.Units))
	f.describe("type ", t.Description)
	if t.InitialValue != nil {
		f.add(AspectType, "type initial value", literal(t, true, *t.InitialValue))
	}
	if t.Encoding != nil {
		f.encoding(t.Encoding)
	}
	f.labels(t.Enumerations)
	f.add(AspectLabel, "label 0", t.ZeroStringValue)
	f.add(AspectLabel, "label 1", t.OneStringValue)
	if t.DefaultAlarm != nil {
		f.alarm("alarm ", t.DefaultAlarm)
	}
	for i, alarm := range t.ContextAlarms {
		f.alarm(fmt.Sprintf("context alarm %d ", i+1), alarm)
	}
	f.rest(AspectType, "", t, "Kind", "BaseType", "Units", "InitialValue", "Encoding", "SizeInBits", "Signed", "Enumerations",
		"ZeroStringValue", "OneStringValue", "DefaultAlarm", "ContextAlarms", "ElementType", "Members")
	f.part("[]", r.factsOfType(t.ElementType))
	var names []string
	for _, member := range t.Members {
		var own facts
		own.describe("", member.Description)
		own.rest(AspectType, "", member, "Type")
		f.part("."+member.Name, own)
		f.part("."+member.Name, r.factsOfType(member.Type))
		names = append(names, member.Name)
	}
	f.add(AspectLayout, "members", strings.Join(names, ", "))
	r.typeFacts[t] = f
	return f
}

// part adds the facts of a member or of an array's elements.
func (f *facts) part(path string, inner []Fact) {
	if len(inner) > 1 && len(*f)+len(inner) > maxTypeFacts {
		hash := sha256.New()
		for _, fact := range inner {
			if fact.Aspect != AspectDescription {
				fmt.Fprintf(hash, "%q%q", fact.Key, fact.Text)
			}
		}
		f.add(AspectType, path+" hash", fmt.Sprintf("%.8x", hash.Sum(nil)))
		return
	}
	for _, fact := range inner {
		if !strings.HasPrefix(fact.Key, ".") && !strings.HasPrefix(fact.Key, "[") {
			fact.Key = " " + fact.Key
		}
		f.add(fact.Aspect, path+fact.Key, fact.Text)
	}
}

func typeName(t *mdb.DataType) string {
	name := spaced(string(t.Kind))
	if t.Kind == mdb.IntegerType {
		if name = "unsigned integer"; t.Signed {
			name = "signed integer"
		}
	}
	if t.SizeInBits > 0 {
		name = fmt.Sprintf("%d-bit %s", t.SizeInBits, name)
	}
	return name
}

func unit(units []mdb.Unit) string {
	var parts []string
	for _, u := range units {
		part := u.Name
		if u.Factor != "" && u.Factor != "1" {
			part = u.Factor + "*" + part
		}
		if u.Power != 1 && u.Power != 0 {
			part += "^" + number(u.Power)
		}
		if u.Form != "" && u.Form != "calibrated" {
			part += " (" + u.Form + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

// format says in a few words how a raw value is written.
func format(e *mdb.DataEncoding) string {
	if e == nil {
		return ""
	}
	words := cmp.Or(string(e.Format), "binary")
	switch e.ByteOrder {
	case mdb.LeastSignificantByteFirst:
		words += ", little-endian"
	case mdb.ArbitraryByteOrder:
		words += fmt.Sprint(", byte order ", e.ByteSignificance)
	}
	if e.BitOrder == mdb.LeastSignificantBitFirst {
		words += ", least significant bit first"
	}
	return words
}

func (f *facts) encoding(e *mdb.DataEncoding) {
	words := format(e)
	if e.SizeInBits > 0 {
		words = fmt.Sprintf("%d-bit %s", e.SizeInBits, words)
	}
	f.add(AspectEncoding, "encoding", words)
	f.rest(AspectEncoding, "encoding ", e, "Kind", "Format", "SizeInBits", "ByteOrder", "ByteSignificance", "BitOrder", "DefaultCalibrator", "ContextCalibrators")
	f.add(AspectCalibrator, "calibrator", text(e.DefaultCalibrator))
	for i, c := range e.ContextCalibrators {
		f.add(AspectCalibrator, fmt.Sprintf("context calibrator %d", i+1), text(c.Calibrator)+" if "+text(c.ContextMatch))
	}
}

func labelled(e mdb.Enumeration) string {
	if e.MaxValue == e.Value {
		return strconv.FormatInt(e.Value, 10)
	}
	return fmt.Sprintf("%d..%d", e.Value, e.MaxValue)
}

func (f *facts) labels(written []mdb.Enumeration) {
	sorted := slices.SortedStableFunc(slices.Values(written), func(a, b mdb.Enumeration) int { return cmp.Compare(a.Value, b.Value) })
	overlap := false
	for i, e := range sorted {
		f.add(AspectLabel, "label "+labelled(e), cmp.Or(e.Label, `""`))
		f.add(AspectDescription, "label "+labelled(e)+" description", oneLine(e.ShortDescription))
		overlap = overlap || i > 0 && e.Value <= sorted[i-1].MaxValue
	}
	if overlap { // then the first that matches wins
		f.add(AspectLabel, "label order", text(written))
	}
}

func (f *facts) alarm(prefix string, a *mdb.Alarm) {
	f.add(AspectAlarm, prefix+"when", text(a.ContextMatch))
	if a.StaticRanges != nil {
		for _, r := range sortedByText(a.StaticRanges.Ranges) {
			f.add(AspectAlarm, prefix+r.Level.String(), alarmRange(r))
		}
		f.rest(AspectAlarm, prefix, a.StaticRanges, "Ranges")
	}
	for _, e := range slices.SortedStableFunc(slices.Values(a.Enumerations), func(a, b mdb.EnumerationAlarm) int { return cmp.Compare(a.Label, b.Label) }) {
		f.add(AspectAlarm, prefix+"on "+e.Label, e.Level.String())
	}
	if a.MinViolations > 1 || a.MinConformance > 1 {
		f.add(AspectAlarm, prefix+"counts", fmt.Sprintf("raised after %d, cleared after %d", a.MinViolations, a.MinConformance))
	}
	f.rest(AspectAlarm, prefix, a, "ContextMatch", "StaticRanges", "Enumerations", "MinViolations", "MinConformance")
}
