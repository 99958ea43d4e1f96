package decode_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	byteType      = `<IntegerParameterType name="u8"><UnitSet><Unit>m</Unit><Unit power="-2">s</Unit></UnitSet><IntegerDataEncoding/></IntegerParameterType>`
	byteParameter = `<Parameter name="a" parameterTypeRef="u8"/>`
)

func container(name, entries, base string) string {
	if base != "" {
		base = `<BaseContainer containerRef="` + base + `"/>`
	}
	return `<SequenceContainer name="` + name + `"><EntryList>` + entries + `</EntryList>` + base + `</SequenceContainer>`
}

func TestRoot(t *testing.T) {
	two := container("A", "", "") + container("B", "", "")
	for _, c := range []struct {
		name, containers, root, want string
		candidates                   []string
	}{
		{name: "no container"},
		{name: "the one with heirs", containers: two + container("C", "", "B"), want: "/S/C"},
		{name: "not a part", containers: container("A", "", "") + container("B", `<ContainerRefEntry containerRef="A"/>`, ""), want: "/S/B"},
		{name: "named", containers: two, root: "B", want: "/S/B"},
		{name: "qualified", containers: two, root: "/S/A", want: "/S/A"},
		{name: "ambiguous", containers: two, candidates: []string{"/S/A", "/S/B"}},
		{name: "misspelt", containers: two, root: "Z", candidates: []string{"/S/A", "/S/B"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			plan, err := decode.Compile(load(t, document("", "", c.containers)), decode.Options{Root: c.root})
			if c.candidates != nil {
				if doubt, ok := errors.AsType[*decode.RootError](err); !ok || !slices.Equal(doubt.Candidates, c.candidates) {
					t.Errorf("got %v, want the candidates %q", err, c.candidates)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := plan.NewDecoder().Decode(nil, 0, &record.Values{}); got.Container != c.want {
				t.Errorf("got %v, want %q", got, c.want)
			}
		})
	}
}

func TestDictionaryCoversParametersInNoContainer(t *testing.T) {
	fields := compile(t, document(byteType, byteParameter, ""), decode.Options{}).Dictionary().Fields
	if len(fields) != 1 || fields[0].Name != "/S/a" || fields[0].Unit != "m s^-2" || fields[0].Raw != record.Unsigned {
		t.Errorf("got %+v", fields)
	}
}

func TestTimeField(t *testing.T) {
	text := document(byteType, byteParameter, container("P", "", ""))
	decoder := compile(t, text, decode.Options{TimeField: &timecode.Field{Code: "cuc", Offset: 6}}).NewDecoder()
	var values record.Values
	decoder.Decode([]byte{0, 0, 0, 0, 0, 0, 0x6E, 0xFA, 0xA5, 0x24}, 7, &values)
	if got := values.Time.String(); got != "2016-12-31T23:59:60Z" || !values.TimeFromPacket {
		t.Errorf("got %s, from the packet: %v", got, values.TimeFromPacket)
	}
	decoder.Decode([]byte{0}, 7, &values)
	if values.Time != tai.Time(7) || values.TimeFromPacket {
		t.Errorf("a packet too short for its time got %d", values.Time)
	}
	for _, bad := range []decode.Options{{TimeParameter: "a"}, {TimeParameter: "none"}, {TimeParameter: "a", ReceiveTime: true}, {TimeField: &timecode.Field{}}} {
		if _, err := decode.Compile(load(t, text), bad); err == nil {
			t.Errorf("%+v is accepted", bad)
		}
	}
}

func TestNestingThatDoublesIsRefused(t *testing.T) {
	types, containers := strings.Replace(byteType, "u8", "t0", 1), container("C0", "", "")
	for i := 1; i <= 30; i++ {
		types += fmt.Sprintf(`<AggregateParameterType name="t%d"><MemberList><Member name="x" typeRef="t%d"/><Member name="y" typeRef="t%[2]d"/></MemberList></AggregateParameterType>`, i, i-1)
		containers += container(fmt.Sprint("C", i), strings.Repeat(fmt.Sprintf(`<ContainerRefEntry containerRef="C%d"/>`, i-1), 2), "")
	}
	plan := compile(t, document(types, `<Parameter name="p" parameterTypeRef="t30"/>`, containers), decode.Options{})
	if fields := len(plan.Dictionary().Fields); fields != 0 || len(plan.Problems()) != 1 {
		t.Errorf("%d fields, and the problems %v", fields, plan.Problems())
	}
	if got := plan.NewDecoder().Decode([]byte{0}, 0, &record.Values{}); got.Result != decode.TooLarge {
		t.Errorf("got %v", got)
	}
}

func TestBadCheckpointIsRefused(t *testing.T) {
	decoder := compile(t, document("", "", ""), decode.Options{}).NewDecoder()
	for _, saved := range []string{"", `{"format":1`, `{"format":2}`} {
		if decoder.UnmarshalBinary([]byte(saved)) == nil {
			t.Errorf("%q is accepted", saved)
		}
	}
}

// BenchmarkCompile gives each parameter a calibrated type of its own, and puts 50 in a packet.
func BenchmarkCompile(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			var types, parameters, containers strings.Builder
			for packet := range count / 50 {
				fmt.Fprintf(&containers, `<SequenceContainer name="P%d"><EntryList>`, packet)
				for i := 50 * packet; i < 50*packet+50; i++ {
					fmt.Fprintf(&types, `<FloatParameterType name="t%d"><IntegerDataEncoding><DefaultCalibrator><PolynomialCalibrator><Term coefficient="2" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>`, i)
					fmt.Fprintf(&parameters, `<Parameter name="p%d" parameterTypeRef="t%[1]d"/>`, i)
					fmt.Fprintf(&containers, `<ParameterRefEntry parameterRef="p%d"/>`, i)
				}
				fmt.Fprintf(&containers, `</EntryList><BaseContainer containerRef="H"><RestrictionCriteria><Comparison parameterRef="a" value="%d"/></RestrictionCriteria></BaseContainer></SequenceContainer>`, packet)
			}
			db := load(b, document(byteType+types.String(), byteParameter+parameters.String(), container("H", `<ParameterRefEntry parameterRef="a"/>`, "")+containers.String()))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := decode.Compile(db, decode.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
