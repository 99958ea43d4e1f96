package decode_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// An algorithmCase is a case of testdata/algorithms.cases, whose head gives the format.
type algorithmCase struct {
	textCase
	algorithms, aliases string
	actions             []action
}

type action struct {
	verb, rest string
	want       []string
}

func readAlgorithmCases(t testing.TB) (cases []*algorithmCase) {
	var c *algorithmCase
	for line := range strings.Lines(string(testkit.ReadFile(t, "testdata/algorithms.cases"))) {
		switch word, rest, _ := strings.Cut(strings.TrimSpace(line), " "); word {
		case "", "#":
		case "==":
			c = &algorithmCase{textCase: textCase{name: rest}}
			cases = append(cases, c)
		case "algorithm":
			c.algorithms += rest + "\n"
		case "aliases":
			c.aliases = "<AliasSet>" + rest + "</AliasSet>"
		case "packet", "frame", "set", "activate":
			c.actions = append(c.actions, action{verb: word, rest: rest})
		case ">":
			last := &c.actions[len(c.actions)-1]
			last.want = append(last.want, strings.Split(rest, "; ")...)
		default:
			if err := c.add(word, rest); err != nil {
				t.Fatalf("%q: %v", line, err)
			}
		}
	}
	return cases
}

func (c *algorithmCase) xml() string {
	return strings.NewReplacer(
		"</TelemetryMetaData>", "<AlgorithmSet>"+c.algorithms+"</AlgorithmSet></TelemetryMetaData>",
		"<TelemetryMetaData>", c.aliases+"<TelemetryMetaData>",
	).Replace(c.document())
}

func TestAlgorithmCases(t *testing.T) {
	for _, c := range readAlgorithmCases(t) {
		t.Run(c.name, func(t *testing.T) {
			c.checkProblems(t, compile(t, c.xml(), c.options).Problems())
			c.play(t, false)
			c.play(t, true)
		})
	}
}

func (c *algorithmCase) play(t *testing.T, restart bool) {
	text := c.xml()
	plan := compile(t, text, c.options)
	decoder := plan.NewDecoder()
	for _, a := range c.actions {
		if restart {
			decoder = restore(t, decoder, plan.NewDecoder())
		}
		if a.verb == "activate" {
			old, replacement, _ := strings.Cut(a.rest, " => ")
			text = strings.ReplaceAll(text, old, replacement)
			plan = compile(t, text, c.options)
			decoder = restore(t, decoder, plan.NewDecoder())
			decoder.NoteNewDatabase()
			continue
		}
		var values record.Values
		err := a.do(t, decoder, &values)
		got := describe(plan, &values)
		for _, incident := range decoder.Incidents() {
			got = append(got, incident.Kind+": "+incident.Message)
		}
		if err != nil {
			got = append(got, "refused: "+err.Error())
		}
		if diff := cmp.Diff(a.want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s %s (restored from a checkpoint: %v), -want +got:\n%s", a.verb, a.rest, restart, diff)
		}
	}
}

func (a action) do(t *testing.T, decoder *decode.Decoder, values *record.Values) error {
	if a.verb == "set" {
		name, value, _ := strings.Cut(a.rest, "=")
		return decoder.Set(decode.Setting{Parameter: name, Value: value}, 1, values)
	}
	digits, origin := a.rest, decode.Origin{Framed: a.verb == "frame"}
	if origin.Framed {
		if _, err := fmt.Sscan(a.rest, &origin.SCID, &origin.VC, &digits); err != nil {
			t.Fatal(err)
		}
	}
	data, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	decoder.DecodeFrom(origin, data, 0, values)
	return err
}

func TestMathAlgorithmsDoNotAllocate(t *testing.T) {
	c := readAlgorithmCases(t)[0]
	decoder, values := compile(t, c.xml(), c.options).NewDecoder(), &record.Values{}
	volts, amps := []byte{1, 56}, []byte{2, 3}
	allocations := testing.AllocsPerRun(10, func() {
		decoder.Decode(volts, tai.Time(1), values)
		decoder.Decode(amps, tai.Time(1), values)
	})
	if allocations != 0 || len(values.IDs) != 4 {
		t.Errorf("%v allocations, and %d samples", allocations, len(values.IDs))
	}
}

func FuzzSetting(f *testing.F) {
	var plans []*decode.Plan
	for i, c := range readAlgorithmCases(f) {
		plans = append(plans, compile(f, c.xml(), c.options))
		for _, a := range c.actions {
			if name, value, _ := strings.Cut(a.rest, "="); a.verb == "set" {
				f.Add(uint(i), name, value)
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint, name, value string) {
		plan := plans[which%uint(len(plans))]
		checked, err := plan.CheckSetting(decode.Setting{Parameter: name, Value: value})
		if err != nil {
			return
		}
		var values record.Values
		if err := plan.NewDecoder().Set(checked, 1, &values); err != nil || len(values.IDs) == 0 || values.Status[0] != 0 {
			t.Errorf("%v passed the check, and gave %v and %v", checked, describe(plan, &values), err)
		}
	})
}
