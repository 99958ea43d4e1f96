package workbook

import (
	"bytes"
	"encoding/csv"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func example(t testing.TB) []xtce.File {
	files, err := ReadFolder(filepath.Join(testkit.Root(t), "examples", "workbook"))
	if err != nil {
		t.Fatal(err)
	}
	for i := range files {
		files[i].Name = filepath.Base(files[i].Name)
	}
	return files
}

func converted(t *testing.T, files []xtce.File) string {
	t.Helper()
	conversion, problems := Convert(files)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	return string(conversion.File.Data)
}

func cells(t testing.TB, file xtce.File) [][]string {
	rows, err := csv.NewReader(bytes.NewReader(file.Data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	fractions := regexp.MustCompile(`(\d)\.(\d)`)
	separated := func(separator rune) func(xtce.File) string {
		return func(file xtce.File) string {
			var out strings.Builder
			w := csv.NewWriter(&out)
			w.Comma = separator
			if err := w.WriteAll(cells(t, file)); err != nil {
				t.Fatal(err)
			}
			return out.String()
		}
	}
	ways := map[string]func(xtce.File) string{
		"BOM and CRLF": func(f xtce.File) string { return "\uFEFF" + strings.ReplaceAll(string(f.Data), "\n", "\r\n") },
		"title and empty rows": func(f xtce.File) string {
			return "WISE telemetry; issue B\n,,,\n" + strings.ReplaceAll(string(f.Data), "\n", "\n,,\n\n")
		},
		"other headings": func(f xtce.File) string {
			heading, rest, _ := strings.Cut(string(f.Data), "\n")
			return strings.ToUpper(strings.ReplaceAll(heading, "_", " ")) + "\n" + rest
		},
		"decimal commas": func(f xtce.File) string { return fractions.ReplaceAllString(separated(';')(f), "$1,$2") },
		"sep line":       func(f xtce.File) string { return "sep=|\n" + separated('|')(f) },
		"Unicode text": func(f xtce.File) string {
			text, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(separated('\t')(f))
			return text
		},
	}
	want := converted(t, example(t))
	for name, save := range ways {
		t.Run(name, func(t *testing.T) {
			files := example(t)
			for i := range files {
				files[i] = xtce.File{Name: "Sheet" + strconv.Itoa(i) + ".CSV", Data: []byte(save(files[i]))}
			}
			if got := converted(t, files); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}

// asXLSX stores numbers and booleans as such, in a display format that rounds.
func asXLSX(t testing.TB, edit func(*excelize.File) error) []xtce.File {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 2})
	must(err)
	for _, file := range example(t) {
		name := strings.ReplaceAll(strings.TrimSuffix(file.Name, ".csv"), "_", " ")
		_, err := book.NewSheet(name)
		must(err)
		must(book.SetColStyle(name, "A:Z", rounded))
		for i, row := range cells(t, file) {
			values := make([]any, len(row))
			for j, text := range row {
				if number, err := strconv.ParseFloat(text, 64); err == nil {
					values[j] = number
				} else if text == "TRUE" || text == "FALSE" {
					values[j] = text == "TRUE"
				} else if text != "" {
					values[j] = text
				}
			}
			must(book.SetSheetRow(name, "A"+strconv.Itoa(i+1), &values))
		}
	}
	must(edit(book))
	data, err := book.WriteToBuffer()
	must(err)
	return []xtce.File{{Name: "book.xlsx", Data: data.Bytes()}}
}

func TestXLSX(t *testing.T) {
	merged := asXLSX(t, func(f *excelize.File) error { return f.MergeCell("tlm", "B2", "B9") })
	if got, want := converted(t, merged), converted(t, example(t)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	charted := asXLSX(t, func(f *excelize.File) error {
		return f.AddChartSheet("chart", &excelize.Chart{Type: excelize.Line, Series: []excelize.ChartSeries{{Values: "tlm!$H$2:$H$8"}}})
	})
	if converted(t, charted) != converted(t, example(t)) {
		t.Error("a chart sheet changes the result")
	}
	named := asXLSX(t, func(f *excelize.File) error { return f.SetCellBool("tlm conv state", "F3", true) })
	if got := converted(t, named); !strings.Contains(got, `value="1" label="TRUE"`) {
		t.Errorf("a state named TRUE gives\n%s", got)
	}
	shared, area := excelize.STCellFormulaTypeShared, "I4:J4"
	_, problems := Convert(asXLSX(t, func(f *excelize.File) error {
		return f.SetCellFormula("tlm gnd limits", "I4", "I2-1", excelize.FormulaOpts{Type: &shared, Ref: &area})
	}))
	if err := problems.Err(); err == nil || !strings.Contains(err.Error(), "book.xlsx:4: sheet tlm gnd limits, row 4, column J (yellow_low): the formula was saved without") {
		t.Errorf("a formula with no result gives %v", err)
	}
}

func TestFaultsNameTheirCell(t *testing.T) {
	for _, c := range []struct{ file, good, bad, want string }{
		{"tlm", "INT16,,1", "INT61,,1", `error: sheet tlm, row 3, column F (data_type): "INT61" is not one of`},
		{"tlm", "INT16,,1", ",,1", "error: sheet tlm, row 3, column F (data_type): a value is required"},
		{"tlm", "INT16,,1", "INT16,12,1", "row 3, column G (bit_length): INT16 has 16 bits, not 12"},
		{"tlm", "INT16,,1", "INT16,,", "row 3, column H (order): a value is required"},
		{"tlm", "INT16,,1", "INT16,,0", "row 3, column H (order): 0 is already in sheet tlm, row 2"},
		{"tlm", "UINT16,,6", "UINT16,,8", "warning: sheet tlm, row 8, column H (order): no row has the order 6"},
		{"tlm", "BATT_T,,,", "BATT_T,,120,", "column K (start_bit): the rows before this one in order end at bit 128"},
		{"tlm", "STRING,48", "STRING,6", "a STRING needs a multiple of 8 bits"},
		{"tlm", "ARRAY_I", "bus_v", "row 7, column I (mnemonic): bus_v is already in sheet tlm, row 2"},
		{"tlm", "ARRAY_I", "A<I", `"A<I" may have only letters`},
		{"tlm", "WISE,33,7,Software state,build", "WISE,333,7,Software state,build", "333 is not a whole number from 0 to 255"},
		{"tlm", "WISE,33", "KEPLER,33", "a workbook is for one spacecraft"},
		{"tlm", ",data_type,", ",type,", "row 1: the heading of a tlm sheet needs the column data_type"},
		{"tlm", "min_value", "min_valeu", `warning: sheet tlm, row 1, column L: the column "min_valeu" is not read; did you mean "min_value"?`},
		{"tlm", `mid-stack"`, "mid-stack", `tlm.csv:3: error: extraneous or missing "`},
		{"tlm", "Bus voltage", "Bus, voltage", "row 2, column Q: this cell has no heading"},
		{"tlm_conv_poly", "BUS_V", "BUS_W", `column D (tlm_mnemonic): "BUS_W" is not in the tlm sheet; did you mean "BUS_V"?`},
		{"tlm_conv_poly", "32,1,BUS_V", "32,2,BUS_V", "column C (pkt_id): 2 differs from 1"},
		{"tlm_conv_poly", "0.25", `"1,250"`, `column I (c1): "1,250" could be a fraction or thousands`},
		{"tlm_conv_poly", "0.25", "#REF!", "the formula gives the error #REF!"},
		{"tlm_conv_poly", "0.25", "NaN", `"NaN" is not a number`},
		{"tlm_conv_poly", "2,100,200", "2,90,200", "overlaps that in sheet tlm_conv_poly, row 4"},
		{"tlm_conv_state", "3,OPEN", "4,OPEN", "4 is not a whole number from 0 to 3"},
		{"tlm_conv_state", "3,OPEN", "2,OPEN", "2 is already in sheet tlm_conv_state, row 4"},
		{"tlm_conv_state", "BAD", "RED", `"RED" is not one of GOOD, CAUTION, BAD`},
		{"cmd", "hazardous", "hazardus", `error: sheet cmd, row 1, column J: the column "hazardus" is not read; did you mean "hazardous"?`},
		{"cmd", "500 ms", "a while", `warning: sheet cmd, row 3, column K (delay): "a while" is not a time such as "500 ms" or "1 min 30 s"; SET_CHARGER is disabled`},
		{"cmd", "500 ms", "5", "SET_CHARGER is disabled"},
		{"cmd", ",ARM_VENT,Open", ",ARM_VNT,Open", `"ARM_VNT" is not a command of the ground; did you mean "ARM_VENT"?; OPEN_VENT is disabled`},
		{"cmd", "limits,104", "limits,112", "(cmd_bit_len): the header's 56 bits and the parameters make 104, not 112; SET_CHARGER is disabled"},
		{"cmd", "FALSE,TRUE,,ARM", "FALSE,MAYBE,,ARM", `error: sheet cmd, row 5, column J (hazardous): "MAYBE" is not TRUE or FALSE`},
		{"cmd_param", "BIT,6", "BIT,5", "its parameters have 7 bits, not up to 994 whole bytes; SET_HEATER is disabled"},
		{"cmd_param", "xA55A", "x1A55A", "(value): x1A55A is not a whole number from 0 to 65535"},
		{"cmd_param", ",-2,-100", ",-200,-100", "(default_value): -200 is outside the min_value and max_value"},
		{"cmd_param", ",OFF,", ",2,", "2 is none of the states of STATE"},
		{"cmd_param", "2,TRIM", "1,TRIM", "(param_order): 1 is already in sheet cmd_param, row 4"},
		{"cmd_param_conv_state", "1,ON", "1,off", "(state_name): off is already in sheet cmd_param_conv_state, row 2"},
		{"cmd_tlm_response", "28 to 34", "about 30 V", `(expected_tlm_value): "about 30 V" is not a value, a comparison, a range or "increments"; SET_CHARGER is disabled`},
		{"cmd_tlm_response", "28 to 34", "+1", "SET_CHARGER is disabled"},
		{"cmd_tlm_response", "$STATE", "WARM", "WARM is not a value of HEATER; SET_HEATER is disabled"},
		{"cmd_tlm_response", "10 s", "reason", `"within" needs a time`},
		{"tlm_gnd_limits", "26,28", "29,28", "column J (yellow_low): 28 is below the red_low, 29"},
		{"tlm_gnd_limits", "TEST", "flight", "BUS_V has its FLIGHT limits in sheet tlm_gnd_limits, row 2"},
		{"tlm_gnd_limits", "BATT_T", "HEATER", "HEATER is not a number, and cannot have limits"},
		{"tlm_gnd_limits", "TEST,EXCLUSIVE", "TEST,INCLUSIVE", `"INCLUSIVE" is not one of EXCLUSIVE`},
	} {
		files := example(t)
		file := &files[slices.IndexFunc(files, func(f xtce.File) bool { return f.Name == c.file+".csv" })]
		file.Data = bytes.Replace(file.Data, []byte(c.good), []byte(c.bad), 1)
		_, problems := Convert(files)
		if !slices.ContainsFunc(problems, func(p mdb.Problem) bool { return strings.Contains(p.String(), c.want) }) {
			t.Errorf("%s for %s gives %v, want %s", c.bad, c.good, problems, c.want)
		}
	}
}

func TestFreeTextGrammar(t *testing.T) {
	for _, c := range [][3]string{
		{"500 ms", "1min30s", `"perigee.delay">1m30s<`},
		{"500 ms", "2.5 Seconds", `"perigee.delay">2.5s<`},
		{"28 to 34", "0.3 +/- 0.1", `"&gt;=" value="0.2"></Comparison><Comparison parameterRef="BUS_V" comparisonOperator="&lt;=" value="0.4"`},
		{"28 to 34", "-5..x10", `"&gt;=" value="-5"></Comparison><Comparison parameterRef="BUS_V" comparisonOperator="&lt;=" value="16"`},
		{"28 to 34", "010 within 1.5 s", `"==" value="10"></Comparison><CheckWindow timeToStopChecking="PT1.5S"`},
		{"28 to 34", "Increments", `<Change value="1"></Change></ParameterValueChange><CheckWindow timeToStopChecking="PT30S"`},
		{"28 to 34", "decrements by 3", `<Change value="-3">`},
		{"$STATE", "!= stuck", `parameterRef="HEATER" comparisonOperator="!=" value="STUCK"`},
		{"$STATE", "1", `parameterRef="HEATER" comparisonOperator="==" value="1" useCalibratedValue="false"`},
	} {
		files := example(t)
		for i := range files {
			files[i].Data = bytes.Replace(files[i].Data, []byte(c[0]), []byte(c[1]), 1)
		}
		if !strings.Contains(converted(t, files), c[2]) {
			t.Errorf("%q does not give %s", c[1], c[2])
		}
	}
}

func TestEmptyFileIsRefused(t *testing.T) {
	_, problems := Convert(append(example(t), xtce.File{Name: "tlm_gnd_limits.csv"}))
	if err := problems.Err(); err == nil || !strings.Contains(err.Error(), "tlm_gnd_limits.csv: the file is empty") {
		t.Errorf("got %v", err)
	}
}

func FuzzConvert(f *testing.F) {
	files := example(f)
	for i, file := range files {
		f.Add(uint8(i), file.Data)
	}
	f.Add(uint8(0), asXLSX(f, func(*excelize.File) error { return nil })[0].Data)
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		changed := slices.Clone(files)
		changed[int(which)%len(files)].Data = data
		conversion, problems := Convert(changed)
		if (conversion == nil) != (problems.Err() != nil) {
			t.Fatalf("got %v with %v", conversion, problems)
		}
		if conversion != nil {
			if _, problems := xtce.Load([]xtce.File{conversion.File}, xtce.Options{}); problems.Err() != nil {
				t.Fatal(problems.Err())
			}
		}
	})
}
