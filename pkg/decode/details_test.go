package decode_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// planOfVersion11 lays out one parameter, v, of the type t.
func planOfVersion11(t *testing.T, types, parameter string) *decode.Plan {
	text := document(types, parameter, `<SequenceContainer name="P"><EntryList><ParameterRefEntry parameterRef="v"/></EntryList></SequenceContainer>`)
	return compile(t, strings.Replace(text, "http://www.omg.org/spec/XTCE/20180204", "http://www.omg.org/space/xtce", 1), decode.Options{})
}

func TestDetailsReachTheCatalog(t *testing.T) {
	plan := planOfVersion11(t, `<IntegerParameterType name="t"><AncillaryDataSet><AncillaryData name="sensor">PT100</AncillaryData></AncillaryDataSet>
		<UnitSet><Unit>K</Unit><Unit form="raw">count</Unit></UnitSet><IntegerDataEncoding changeThreshold="2"/>
		<ToString><ValueEnumeration value="0" label="open"/><RangeEnumeration minInclusive="250" label="short"/><NumberFormat positiveSuffix=" K"/></ToString></IntegerParameterType>`,
		`<Parameter name="v" parameterTypeRef="t" initialValue="7"><AliasSet><Alias nameSpace="ops" alias="T-101"/></AliasSet></Parameter>`)
	dict, err := record.FromProto(plan.Dictionary().Proto())
	if err != nil {
		t.Fatal(err)
	}
	want := &record.Details{
		Aliases: []record.Named{{Name: "ops", Value: "T-101"}}, Ancillary: []record.Named{{Name: "sensor", Value: "PT100"}},
		Initial: new("7"), RawUnit: "count", ChangeThreshold: 2,
		Captions: []record.Caption{{Text: "open"}, {Min: 250, Max: math.Inf(1), Text: "short"}},
		Format: &record.NumberFormat{
			Base: 10, MinIntegerDigits: 1, MaxIntegerDigits: -1, MaxFractionDigits: -1, NegativePrefix: "-", PositiveSuffix: " K", Grouping: true,
		},
	}
	if diff := cmp.Diff(want, dict.Fields[0].Details); diff != "" || dict.Fields[0].Unit != "K" {
		t.Errorf("the unit is %q, and the details differ:\n%s", dict.Fields[0].Unit, diff)
	}
	for _, alias := range []string{"T-101", "ops:T-101"} {
		if _, err := dict.Find(alias); err != nil {
			t.Error(err)
		}
	}
	var values record.Values
	for raw, text := range map[byte]string{0: "open", 9: "9 K", 250: "short"} {
		plan.NewDecoder().Decode([]byte{raw}, 0, &values)
		if got := describe(plan, &values)[0]; !strings.HasSuffix(got, "shown as "+text) {
			t.Errorf("got %s, want %s", got, text)
		}
	}
}

func TestVersion11HasAnglesInDegrees(t *testing.T) {
	plan := planOfVersion11(t, `<FloatParameterType name="t"><IntegerDataEncoding><DefaultCalibrator><MathOperationCalibrator>
		<ThisParameterOperand/><Operator>sin</Operator></MathOperationCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>`,
		`<Parameter name="v" parameterTypeRef="t"/>`)
	var values record.Values
	plan.NewDecoder().Decode([]byte{90}, 0, &values)
	if got := describe(plan, &values)[0]; got != "v=90 -> 1" {
		t.Errorf("the sine is %s", got)
	}
}

// Scripts allocate, and so may a regular expression, whose memory comes from a pool.
func TestLateWorkAllocatesNothingAndSurvivesTheRecord(t *testing.T) {
	for _, c := range readCases(t) {
		file, _, _ := strings.Cut(c.name, "/")
		text := c.document()
		if file != "checks.txt" && file != "types.txt" && file != "math.txt" || strings.Contains(text, "AlgorithmText") || strings.Contains(text, "restrictionPattern") {
			continue
		}
		plan := compile(t, text, c.options)
		decoder := plan.NewDecoder()
		var values, read record.Values
		var codec record.Codec
		for _, p := range c.packets {
			if n := testing.AllocsPerRun(5, func() { decoder.Decode(p.data, 0, &values) }); n > 0 {
				t.Errorf("%s: %v allocations", c.name, n)
			}
			values.Expires = time.Minute
			if err := codec.Read(codec.Append(nil, plan.Dictionary(), &values), plan.Dictionary(), &read); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(describe(plan, &values), describe(plan, &read)); diff != "" || read.Expires != time.Minute {
				t.Errorf("%s: expires after %v, and the record differs:\n%s", c.name, read.Expires, diff)
			}
		}
	}
}
