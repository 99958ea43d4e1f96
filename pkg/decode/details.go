package decode

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// typeDetails returns what a type tells the users of its fields, or nil.
func typeDetails(of *mdb.DataType) *record.Details {
	rawUnit, threshold := number.UnitText(of.Units, true), 0.0
	if of.Encoding != nil && of.Encoding.ChangeThreshold != nil {
		threshold = *of.Encoding.ChangeThreshold
	}
	if rawUnit == "" && threshold == 0 && of.ToString == nil && len(of.AncillaryData) == 0 {
		return nil
	}
	details := &record.Details{RawUnit: rawUnit, ChangeThreshold: threshold, Ancillary: ancillary(nil, &of.Description)}
	if of.ToString == nil {
		return details
	}
	for _, value := range of.ToString.ValueEnumerations {
		details.Captions = append(details.Captions, record.Caption{Min: float64(value.Value), Max: float64(value.MaxValue), Text: value.Label})
	}
	for _, span := range of.ToString.RangeEnumerations {
		if span.Label != "" {
			details.Captions = append(details.Captions, record.Caption{Min: lastWithin(span.Min, 1), Max: lastWithin(span.Max, -1), Text: span.Label})
		}
	}
	if formats := of.ToString.NumberFormats; len(formats) > 0 {
		details.Format = numberFormat(&formats[0])
	}
	return details
}

// lastWithin returns the last number of a range that lies on the inward side of a bound.
func lastWithin(bound *mdb.Bound, inward int) float64 {
	switch {
	case bound == nil:
		return math.Inf(-inward)
	case bound.Exclusive:
		return math.Nextafter(bound.Value, math.Inf(inward))
	}
	return bound.Value
}

var (
	numberBases   = map[string]int{"Binary": 2, "Octal": 8, "": 10, "Decimal": 10, "Hexadecimal": 16}
	exponentSteps = map[string]int{"scientific": 1, "engineering": 3}
)

func numberFormat(from *mdb.NumberFormat) *record.NumberFormat {
	return &record.NumberFormat{
		Base: numberBases[from.NumberBase], ExponentStep: exponentSteps[from.Notation], Grouping: from.ShowThousandsGrouping,
		MinIntegerDigits: from.MinimumIntegerDigits, MaxIntegerDigits: from.MaximumIntegerDigits,
		MinFractionDigits: from.MinimumFractionDigits, MaxFractionDigits: from.MaximumFractionDigits,
		PositivePrefix: from.PositivePrefix, PositiveSuffix: from.PositiveSuffix,
		NegativePrefix: from.NegativePrefix, NegativeSuffix: from.NegativeSuffix,
	}
}

// fieldDetails adds what a parameter and a member say to the details of their type.
func (c *compiler) fieldDetails(id uint32, ofType *record.Details) *record.Details {
	leaf := &c.table.Leaves[id]
	initial, err := c.table.Initial(id, make([]uint32, leaf.Dimensions), true)
	if err != nil {
		c.warnf(leaf.Parameter.Source, "value", "%v", err)
	}
	if leaf.Dimensions > 0 { // each element has its own
		initial = leaf.Parameter.InitialValue
	}
	var aliases, notes []record.Named
	sources := [...]*mdb.Description{&leaf.Parameter.Description, {}}
	if leaf.Member != nil {
		sources[1] = &leaf.Member.Description
	}
	for _, about := range sources {
		for _, alias := range about.Aliases {
			aliases = append(aliases, record.Named{Name: alias.NameSpace, Value: alias.Alias})
		}
		notes = ancillary(notes, about)
	}
	if initial == nil && aliases == nil && notes == nil {
		return ofType
	}
	var details record.Details
	if ofType != nil {
		details = *ofType
	}
	details.Initial, details.Aliases, details.Ancillary = initial, aliases, append(notes, details.Ancillary...)
	return &details
}

func ancillary(to []record.Named, about *mdb.Description) []record.Named {
	for _, item := range about.AncillaryData {
		if item.Value == "" {
			item.Value = item.Href
		}
		to = append(to, record.Named{Name: item.Name, Value: item.Value})
	}
	return to
}
