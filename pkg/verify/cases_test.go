package verify_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/verify"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const epoch = tai.Time(1e18)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// load returns the test database, with more XML in the commands that parts names.
func load(parts map[string]string) (*mdb.Database, *decode.Plan) {
	text := string(must(os.ReadFile("testdata/satellite.xml")))
	for name, xml := range parts {
		text = strings.Replace(text, "<!-- "+name+" -->", xml, 1)
	}
	db, problems := xtce.Load([]xtce.File{{Name: "satellite.xml", Data: []byte(text)}}, xtce.Options{})
	if problems.Err() != nil || db.Count().Disabled > 0 {
		panic(fmt.Sprint(problems))
	}
	return db, must(decode.Compile(db, decode.Options{}))
}

type bench struct {
	db      *mdb.Database
	dict    *record.Dictionary
	rules   *verify.Rules
	monitor *verify.Monitor
	effects []verify.Effect
}

func seconds(text string) time.Duration { return must(time.ParseDuration(text + "s")) }

func (b *bench) packet(words []string) *record.Values {
	values := &record.Values{}
	for _, word := range words {
		switch name, text, _ := strings.Cut(word, "="); name {
		case "in":
			values.Container = "/S/" + text
		case "expires":
			values.Expires = seconds(text)
		default:
			raw, status, _ := strings.Cut(text, "!")
			at := must(b.dict.Find(name))
			values.Append(at.ID, must(strconv.ParseUint(raw, 10, 64)), 0, record.Status(must(strconv.Atoi(cmp.Or(status, "0")))))
			values.Indexes = append(values.Indexes, at.Indexes...)
		}
	}
	return values
}

func (b *bench) command(words []string) (c verify.Command, mode verify.Mode) {
	c = verify.Command{ID: words[0], Rules: b.rules, Definition: b.db.Commands[1+words[0][0]-'A'], SequenceCount: new(uint16(7))}
	for _, word := range words[1:] {
		switch name, text, _ := strings.Cut(word, "="); name {
		case "mode":
			mode = verify.Mode(text)
		case "expect":
			c.Expectations = append(c.Expectations, verify.Expectation{Parameter: text, Value: "1"})
		default:
			c.Arguments = append(c.Arguments, verify.Argument{Name: name, Value: text, Raw: text})
		}
	}
	return c, mode
}

func (b *bench) do(now tai.Time, verb string, words []string) (output []string) {
	var steps []verify.Step
	switch m := b.monitor; verb {
	case "tm":
		steps = m.Feed(verify.Telemetry{Dictionary: b.dict, Values: b.packet(words), Received: now})
	case "check":
		c, mode := b.command(words)
		v := m.Check(c, mode, epoch, now)
		wait := fmt.Sprint("wait ", max(v.Until.Sub(epoch).Seconds(), 0))
		return []string{map[verify.Decision]string{verify.Allow: "allow", verify.Refuse: "refuse", verify.Wait: wait}[v.Decision] + " " + v.Reason}
	case "level":
		c, _ := b.command(words)
		s := m.Significance(c, now)
		return []string{string(s.ConsequenceLevel) + " " + s.ReasonForWarning}
	case "send":
		c, _ := b.command(words)
		steps = m.Sent(c, 2, now)
	case "recall":
		c, _ := b.command(words[:1])
		m.Recall(c, verify.Outcome(words[1]), now)
	case "read":
		steps = m.Advance(now)
	case "giveup":
		steps = m.GiveUp(now, "lag")
	case "file":
		m.SentOther(now)
	case "unlock":
		m.ReleaseInterlocks(now)
	case "done":
		for _, e := range b.effects {
			m.Done(e)
		}
	default:
		panic("unknown verb " + verb)
	}
	for _, step := range steps {
		output, b.effects = append(output, step.ID+" "+step.String()), append(b.effects, step.Effects...)
	}
	return output
}

func runCase(t *testing.T, lines []string) {
	parts, options := map[string]string{}, verify.Options{}
	for ; lines[0][0] > '9'; lines = lines[1:] {
		if name, xml, _ := strings.Cut(lines[0], " "); name == "counters" {
			options.Counters = verify.Counters{Codeblocks: "blocks", Accepted: "accepts", Rejected: "rejects"}
		} else {
			parts[name] += xml
		}
	}
	db, plan := load(parts)
	b := &bench{db: db, dict: plan.Dictionary(), rules: verify.Compile(db, plan.Dictionary()), monitor: verify.NewMonitor(options)}
	if err := b.monitor.Use(b.rules); err != nil {
		t.Fatal(err)
	}
	for len(lines) > 0 {
		action, words := lines[0], strings.Fields(lines[0])
		got := b.do(epoch.Add(seconds(words[0])), words[1], words[2:])
		var want []string
		pattern := "^"
		for lines = lines[1:]; len(lines) > 0 && lines[0][0] == '>'; lines = lines[1:] {
			want = append(want, lines[0][2:])
			pattern += strings.ReplaceAll(regexp.QuoteMeta(lines[0][2:]), ` \.\.\. `, ".*") + ".*\n"
		}
		if !regexp.MustCompile(pattern + "$").MatchString(strings.Join(append(got, ""), "\n")) {
			t.Fatalf("after %q\n got %q\nwant %q", action, got, want)
		}
	}
}

func TestCases(t *testing.T) {
	for _, file := range must(filepath.Glob("testdata/*.txt")) {
		for text := range strings.SplitSeq(strings.TrimSpace(string(must(os.ReadFile(file)))), "\n\n") {
			lines := strings.Split(text, "\n")
			t.Run(lines[0][2:], func(t *testing.T) { runCase(t, lines[1:]) })
		}
	}
}

func TestFeedAllocatesNothingWhileNoCommandIsUnderWay(t *testing.T) {
	db, plan := load(nil)
	b := &bench{dict: plan.Dictionary(), monitor: verify.NewMonitor(verify.Options{Counters: verify.Counters{Accepted: "accepts"}})}
	if err := b.monitor.Use(verify.Compile(db, b.dict)); err != nil {
		t.Fatal(err)
	}
	packet := verify.Telemetry{Dictionary: b.dict, Values: b.packet([]string{"a=1", "accepts=2", "cells[0]=3"}), Received: epoch}
	if n := testing.AllocsPerRun(100, func() { b.monitor.Feed(packet) }); n != 0 {
		t.Errorf("%v allocations for each packet", n)
	}
}
