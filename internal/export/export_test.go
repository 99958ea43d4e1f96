package export_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/record"
)

var dict = &record.Dictionary{Fields: []record.Field{
	{Name: "/S/volts", Raw: record.Unsigned, Value: record.Float64, Converted: true, Unit: "V"},
	{Name: "/S/a,b", Raw: record.String, Value: record.String},
	{Name: "/S/count", Raw: record.Unsigned, Value: record.Unsigned},
}}

func write(t *testing.T, format export.Format, layout export.Layout, values *record.Values, packets int) []byte {
	var out bytes.Buffer
	w := export.NewWriter(&out, format, layout)
	for packet := range packets {
		for _, sample := range values.Samples(dict) {
			if err := w.Write(&export.Row{Sample: sample, Packet: int64(packet), Alarm: "normal", PacketID: "id", Database: "db"}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func awkwardValues() *record.Values {
	v := &record.Values{Time: 10e9}
	v.Append(0, 3, math.Float64bits(1.5), 0)
	v.Append(0, 4, 0, record.NoValue)
	v.Append(0, 5, math.Float64bits(math.Inf(1)), 0)
	v.Append(1, v.AddBlob([]byte("say \"hi\"\n")), 0, 0)
	v.Append(2, math.MaxUint64, 0, 0)
	return v
}

func TestCSV(t *testing.T) {
	want := `packet,parameter,raw,value,alarm,unit,status,time
0,/S/volts,3,1.5,normal,V,,1970-01-01T00:00:00Z
0,/S/volts,4,,normal,V,no-value,1970-01-01T00:00:00Z
0,/S/volts,5,+Inf,normal,V,,1970-01-01T00:00:00Z
0,"/S/a,b","say ""hi""
","say ""hi""
",normal,,,1970-01-01T00:00:00Z
0,/S/count,18446744073709551615,18446744073709551615,normal,,,1970-01-01T00:00:00Z
`
	if diff := cmp.Diff(want, string(write(t, export.CSV, export.Decoded, awkwardValues(), 1))); diff != "" {
		t.Error(diff)
	}
}

func TestJSONLines(t *testing.T) {
	lines := strings.Split(string(write(t, export.JSONL, export.Archived, awkwardValues(), 1)), "\n")
	for i, want := range []string{
		`{"time":"1970-01-01T00:00:00Z","parameter":"/S/volts","raw":3,"value":1.5,"unit":"V","status":null,"packet_id":"id","database":"db"}`,
		`"value":null,"unit":"V","status":"no-value"`,
		`"value":"+Inf"`,
		`"value":"say \"hi\"\n"`,
		`"value":18446744073709551615`,
	} {
		if !strings.Contains(lines[i], want) {
			t.Errorf("line %d is %s; want %s", i, lines[i], want)
		}
	}
}

func TestTextIsNoFormulaInCSV(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "\t=A1": "'\t=A1", "@SUM(A1,A2)": "'@SUM(A1,A2)", "-2+3": "'-2+3", "+cmd|x": "'+cmd|x",
		"+X": "+X", "-12V": "-12V", "-": "-",
	} {
		var v record.Values
		v.Append(1, v.AddBlob([]byte(text)), 0, 0)
		rows, err := csv.NewReader(bytes.NewReader(write(t, export.CSV, export.Decoded, &v, 1))).ReadAll()
		if err != nil || rows[1][3] != want {
			t.Errorf("%q came out as %q, %v", text, rows, err)
		}
	}
}

func TestParquetKeepsEveryValueExactly(t *testing.T) {
	type row struct {
		Packet    int64    `parquet:"packet"`
		Parameter string   `parquet:"parameter"`
		Value     *float64 `parquet:"value"`
		Text      *string  `parquet:"value_text"`
	}
	const packets = 2000 // more than one batch
	data := write(t, export.Parquet, export.Decoded, awkwardValues(), packets)
	rows, err := parquet.Read[row](bytes.NewReader(data), int64(len(data)))
	if err != nil || len(rows) != 5*packets {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	want := []row{
		{packets - 1, "/S/volts", new(1.5), nil},
		{packets - 1, "/S/volts", nil, nil},
		{packets - 1, "/S/volts", new(math.Inf(1)), nil},
		{packets - 1, "/S/a,b", nil, new("say \"hi\"\n")},
		{packets - 1, "/S/count", new(0x1p64), new("18446744073709551615")},
	}
	if diff := cmp.Diff(want, rows[len(rows)-5:]); diff != "" {
		t.Error(diff)
	}
}
