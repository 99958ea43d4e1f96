package decode_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// A textCase is one case of a file in testdata. README.md there gives the format.
type textCase struct {
	name                          string
	types, parameters, containers string
	telemetry, system             string
	options                       decode.Options
	problems                      []string
	packets                       []textPacket
}

type textPacket struct {
	stream string
	data   []byte
	want   []string
}

func readCases(t testing.TB) []*textCase {
	paths, _ := filepath.Glob("testdata/*.txt")
	var cases []*textCase
	for _, path := range paths {
		var c *textCase
		for line := range strings.Lines(string(testkit.ReadFile(t, path))) {
			switch word, rest, _ := strings.Cut(strings.TrimSpace(line), " "); word {
			case "", "#":
			case "==":
				c = &textCase{name: filepath.Base(path) + "/" + rest}
				cases = append(cases, c)
			default:
				if err := c.add(word, rest); err != nil {
					t.Fatalf("%s: %q: %v", path, line, err)
				}
			}
		}
	}
	if len(cases) == 0 {
		t.Fatal("no cases")
	}
	return cases
}

func (c *textCase) add(word, rest string) error {
	switch word {
	case "type":
		c.types += rest + "\n"
	case "parameter":
		c.parameters += rest + "\n"
	case "container":
		c.containers += rest + "\n"
	case "telemetry":
		c.telemetry += rest + "\n"
	case "system":
		c.system += rest + "\n"
	case "frame":
		stream, bytes, _ := strings.Cut(rest, " ")
		err := c.add("packet", bytes)
		c.packets[len(c.packets)-1].stream = stream
		return err
	case "options":
		return json.Unmarshal([]byte(rest), &c.options)
	case "problem":
		c.problems = append(c.problems, rest)
	case "packet":
		data, err := hex.DecodeString(strings.ReplaceAll(rest, " ", ""))
		c.packets = append(c.packets, textPacket{data: data})
		return err
	case ">":
		last := &c.packets[len(c.packets)-1]
		last.want = append(last.want, strings.Split(rest, "; ")...)
	default:
		return fmt.Errorf("unknown word %q", word)
	}
	return nil
}

// document gives each type a parameter of its name and, if the case has no
// container, lays them out in order.
func (c *textCase) document() string {
	parameters, entries := c.parameters, ""
	for line := range strings.Lines(c.types) {
		if tag, rest, _ := strings.Cut(line, ` name="`); strings.HasSuffix(tag, "ParameterType") {
			if name, _, _ := strings.Cut(rest, `"`); !strings.HasSuffix(name, "_t") {
				parameters += fmt.Sprintf(`<Parameter name=%q parameterTypeRef=%[1]q/>`, name)
				entries += fmt.Sprintf(`<ParameterRefEntry parameterRef=%q/>`, name)
			}
		}
	}
	containers := c.containers
	if containers == "" {
		containers = `<SequenceContainer name="P"><EntryList>` + entries + `</EntryList></SequenceContainer>`
	}
	const end = "</TelemetryMetaData>"
	return strings.Replace(document(c.types, parameters, containers), end, c.telemetry+end+c.system, 1)
}

func document(types, parameters, containers string) string {
	return `<SpaceSystem name="S" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData>` +
		"<ParameterTypeSet>" + types + "</ParameterTypeSet><ParameterSet>" + parameters + "</ParameterSet>" +
		"<ContainerSet>" + containers + "</ContainerSet></TelemetryMetaData></SpaceSystem>"
}

func load(t testing.TB, text string) *mdb.Database {
	t.Helper()
	db, problems := xtce.Load([]xtce.File{{Name: "test.xml", Data: []byte(text)}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	if len(problems) > 0 {
		t.Logf("the first of %d problems in loading: %v", len(problems), problems[0])
	}
	return db
}

func compile(t testing.TB, text string, options decode.Options) *decode.Plan {
	t.Helper()
	plan, err := decode.Compile(load(t, text), options)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func shortName(sample *record.Sample) string {
	name := string(sample.AppendName(nil))
	return name[strings.LastIndexByte(name, '/')+1:]
}

// describe writes each sample as "name=raw", then " -> value" if that differs, then its status.
func describe(plan *decode.Plan, values *record.Values) []string {
	var lines []string
	for _, sample := range values.Samples(plan.Dictionary()) {
		raw, value := string(sample.Raw.AppendText(nil)), string(sample.AppendValue(nil))
		line := shortName(sample) + "=" + strings.ReplaceAll(raw, "\x00", `\0`)
		if value != raw && sample.Status&record.NoValue == 0 {
			line += " -> " + value
		}
		if sample.HasText() {
			line += " shown as " + string(sample.AppendText(nil))
		}
		if sample.Time != values.Time {
			line += " at " + sample.Time.String()
		}
		if sample.Status != 0 {
			line += " (" + sample.Status.String() + ")"
		}
		lines = append(lines, line)
	}
	return lines
}

type checkpointed interface {
	MarshalBinary() ([]byte, error)
	UnmarshalBinary([]byte) error
}

func restore[T checkpointed](t testing.TB, from, to T) T {
	saved, err := from.MarshalBinary()
	if err == nil {
		err = to.UnmarshalBinary(saved)
	}
	if err != nil {
		t.Fatal(err)
	}
	return to
}

func TestCases(t *testing.T) {
	for _, c := range readCases(t) {
		t.Run(c.name, func(t *testing.T) {
			db := load(t, c.document())
			plan, err := decode.Compile(db, c.options)
			if err != nil {
				t.Fatal(err)
			}
			rules, err := alarm.Compile(db, plan.Dictionary())
			if err != nil {
				t.Fatal(err)
			}
			c.checkProblems(t, append(plan.Problems(), rules.Problems()...))
			c.checkPackets(t, plan, rules, false)
			c.checkPackets(t, plan, rules, true)
		})
	}
}

func (c *textCase) checkProblems(t *testing.T, problems mdb.Problems) {
	if len(problems) != len(c.problems) {
		t.Fatalf("the problems are %v, want %q", problems, c.problems)
	}
	for i, problem := range problems {
		if !strings.Contains(problem.String(), c.problems[i]) || problem.File == "" || problem.Line == 0 {
			t.Errorf("got the problem %q, want %q with a file and a line", problem, c.problems[i])
		}
	}
}

func (c *textCase) checkPackets(t *testing.T, plan *decode.Plan, rules *alarm.Rules, restart bool) {
	decoder, monitor := plan.NewDecoder(), rules.NewMonitor()
	var values record.Values
	for i, p := range c.packets {
		if restart {
			decoder, monitor = restore(t, decoder, plan.NewDecoder()), restore(t, monitor, rules.NewMonitor())
		}
		outcome := decoder.DecodeFrom(decode.Origin{Stream: p.stream}, p.data, 0, &values)
		got := describe(plan, &values)
		levels, changes := monitor.Check(&values)
		for at, level := range levels {
			if level != alarm.Normal {
				got[at] += " !" + level.String()
			}
		}
		for _, change := range changes {
			got = append(got, fmt.Sprintf("%s %s to %s at %s", shortName(&change.Sample), change.Previous, change.Level, change.Sample.AppendValue(nil)))
		}
		if values.TimeFromPacket {
			got = append(got, "time "+values.Time.String())
		}
		if values.Expires != 0 {
			got = append(got, "expires "+values.Expires.String())
		}
		if outcome != (decode.Outcome{Result: decode.Complete, Container: "/S/P"}) {
			got = append(got, outcome.Result.String()+" "+strings.TrimPrefix(outcome.Container, "/S/"))
		}
		if diff := cmp.Diff(p.want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("packet %d (restored from a checkpoint: %v), -want +got:\n%s", i, restart, diff)
		}
	}
}

// FuzzDecode runs any packet through the plan of any case.
func FuzzDecode(f *testing.F) {
	var plans []*decode.Plan
	for i, c := range readCases(f) {
		plans = append(plans, compile(f, c.document(), c.options))
		for _, p := range c.packets {
			f.Add(uint(i), p.data)
		}
	}
	f.Fuzz(func(t *testing.T, which uint, data []byte) {
		plan := plans[which%uint(len(plans))]
		var fresh, reused record.Values
		first := plan.NewDecoder().Decode(data, 0, &fresh)
		// What an earlier packet left in the output must not show.
		plan.NewDecoder().Decode([]byte(strings.Repeat("\xA5", 300)), 0, &reused)
		second := plan.NewDecoder().Decode(data, 0, &reused)
		if diff := cmp.Diff(describe(plan, &fresh), describe(plan, &reused)); diff != "" || first != second {
			t.Errorf("%v, then %v:\n%s", first, second, diff)
		}
	})
}
