package export_test

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestViews(t *testing.T) {
	field := &record.Field{Name: "v", Details: &record.Details{
		ChangeThreshold: 3, Format: &record.NumberFormat{Base: 16, MaxIntegerDigits: -1, PositivePrefix: "0x"},
	}}
	const header = "parameter,raw,value,unit,status\n"
	for _, c := range []struct {
		view   export.View
		format export.Format
		raws   []uint64
		want   string
	}{
		// A slow drift shows once it adds up, and a change of status always does.
		{export.View{ChangesOnly: true}, export.CSV, []uint64{10, 10, 11, 12, 13, 14}, header + "v,10,10,,\nv,13,13,,\nv,14,14,,out-of-range\n"},
		{export.View{Formatted: true}, export.CSV, []uint64{10}, header + "v,10,0xA,,\n"},
		{export.View{}, export.JSONL, []uint64{10}, `{"parameter":"v","raw":10,"value":10,"unit":null,"status":null,"text":"0xA"}` + "\n"},
	} {
		var out strings.Builder
		rows := c.view.Of(export.NewWriter(&out, c.format, export.Bare))
		for _, raw := range c.raws {
			number := record.Scalar{Kind: record.Unsigned, Word: raw}
			sample := &record.Sample{Field: field, Raw: number, Value: number}
			if raw > 13 {
				sample.Status = record.OutOfRange
			}
			if err := rows.Write(&export.Row{Sample: sample}); err != nil {
				t.Fatal(err)
			}
		}
		if err := rows.Close(); err != nil || out.String() != c.want {
			t.Errorf("%+v gives %v and\n%s", c.view, err, out.String())
		}
	}
}
