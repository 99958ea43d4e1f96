package record

import "github.com/perigee-ground/perigee/pkg/record/pb"

// Details is what a database says of only some of its fields.
type Details struct {
	// Aliases are other names, each under the Name of its name space.
	Aliases   []Named
	Ancillary []Named
	// Initial is the initial value as written, or nil.
	Initial *string
	RawUnit string
	// ChangeThreshold is the least change of the raw value that matters; 0 is any.
	ChangeThreshold float64
	// The first of Captions that holds a value shows it, and otherwise Format does.
	Captions []Caption
	Format   *NumberFormat
}

// Named is an alias, or an item of ancillary data.
type Named struct{ Name, Value string }

// Caption is the text for the numbers from Min to Max.
type Caption struct {
	Min, Max float64
	Text     string
}

func (d *Details) proto() *pb.FieldDetails {
	if d == nil {
		return nil
	}
	to := &pb.FieldDetails{
		Aliases: namedProto(d.Aliases), Ancillary: namedProto(d.Ancillary),
		Initial: d.Initial, RawUnit: d.RawUnit, ChangeThreshold: d.ChangeThreshold,
	}
	for _, caption := range d.Captions {
		to.Captions = append(to.Captions, &pb.Caption{Min: caption.Min, Max: caption.Max, Text: caption.Text})
	}
	if f := d.Format; f != nil {
		to.Format = &pb.NumberFormat{
			Base: int32(f.Base), ExponentStep: int32(f.ExponentStep), Grouping: f.Grouping,
			MinIntegerDigits: int32(f.MinIntegerDigits), MaxIntegerDigits: int32(f.MaxIntegerDigits),
			MinFractionDigits: int32(f.MinFractionDigits), MaxFractionDigits: int32(f.MaxFractionDigits),
			PositivePrefix: f.PositivePrefix, PositiveSuffix: f.PositiveSuffix, NegativePrefix: f.NegativePrefix, NegativeSuffix: f.NegativeSuffix,
		}
	}
	return to
}

func detailsFromProto(from *pb.FieldDetails) *Details {
	if from == nil {
		return nil
	}
	d := &Details{
		Aliases: namedFromProto(from.GetAliases()), Ancillary: namedFromProto(from.GetAncillary()),
		Initial: from.Initial, RawUnit: from.GetRawUnit(), ChangeThreshold: from.GetChangeThreshold(),
	}
	for _, caption := range from.GetCaptions() {
		d.Captions = append(d.Captions, Caption{Min: caption.GetMin(), Max: caption.GetMax(), Text: caption.GetText()})
	}
	if f := from.GetFormat(); f != nil {
		d.Format = &NumberFormat{
			Base: int(f.GetBase()), ExponentStep: int(f.GetExponentStep()), Grouping: f.GetGrouping(),
			MinIntegerDigits: int(f.GetMinIntegerDigits()), MaxIntegerDigits: int(f.GetMaxIntegerDigits()),
			MinFractionDigits: int(f.GetMinFractionDigits()), MaxFractionDigits: int(f.GetMaxFractionDigits()),
			PositivePrefix: f.GetPositivePrefix(), PositiveSuffix: f.GetPositiveSuffix(), NegativePrefix: f.GetNegativePrefix(), NegativeSuffix: f.GetNegativeSuffix(),
		}
	}
	return d
}

func namedProto(items []Named) (to []*pb.NamedText) {
	for _, item := range items {
		to = append(to, &pb.NamedText{Name: item.Name, Value: item.Value})
	}
	return to
}

func namedFromProto(items []*pb.NamedText) (to []Named) {
	for _, item := range items {
		to = append(to, Named{Name: item.GetName(), Value: item.GetValue()})
	}
	return to
}
