package e2e

import (
	"bytes"
	"encoding/csv"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// alarmDatabase is the counter's, with a TEST limit set: two samples in a row
// above 70 degC, or changing by more than 15 degC a second, raise its alarm.
func alarmDatabase(t *testing.T) string {
	text, err := os.ReadFile(counterDatabase(t))
	if err != nil {
		t.Fatal(err)
	}
	return testkit.WriteFile(t, "alarms.xml", strings.NewReplacer(
		"</DefaultAlarm>", `</DefaultAlarm><ContextAlarmList><ContextAlarm minViolations="2" minConformance="1">
<StaticAlarmRanges><SevereRange maxInclusive="70"/></StaticAlarmRanges>
<ChangeAlarmRanges><WatchRange maxInclusive="15"/></ChangeAlarmRanges>
<ContextMatch><Comparison parameterRef="LIMIT_SET" value="TEST"/></ContextMatch></ContextAlarm></ContextAlarmList>`,
		"</ParameterTypeSet>", `<EnumeratedParameterType name="Set" initialValue="FLIGHT"><EnumerationList>
<Enumeration value="0" label="FLIGHT"/><Enumeration value="1" label="TEST"/></EnumerationList></EnumeratedParameterType></ParameterTypeSet>`,
		"</ParameterSet>", `<Parameter name="LIMIT_SET" parameterTypeRef="Set"><ParameterProperties dataSource="local"/></Parameter></ParameterSet>`,
	).Replace(string(text)))
}

// degrees returns a packet a second, from the count first on.
func degrees(first int, temperatures ...uint16) (packets []byte) {
	for i, temperature := range temperatures {
		packets = append(packets, reading(first+i, 2*(temperature+10))...)
	}
	return packets
}

func (s *system) awaitOutput(command string, parts ...string) {
	s.t.Helper()
	testkit.Eventually(s.t, func() error {
		text, err := output(s.command(strings.Fields(command)...))
		if err != nil {
			return err
		}
		return contains(text, parts...)
	})
}

func TestDecodeGivesTheStatesOfTheServiceAcrossAKill(t *testing.T) {
	t.Parallel()
	s, db := newSystem(t), alarmDatabase(t)
	process := s.up("--db", db)
	s.run("limit", "use", "TEST")
	// The kill falls between the two fast rises, so the set, the count and the history must all survive it.
	before, after := degrees(0, 20, 45), degrees(2, 65, 66, 71, 72, 70)
	s.ingest(before, "--live")
	process.Stop(os.Kill)
	s.up("--db", db)
	s.ingest(after, "--live")

	want := []string{"65 watch", "66 normal", "72 severe", "70 normal"}
	var live, offline []string
	for _, r := range tail[struct{ Value struct{ Value, Level string } }](s, "alarms", len(want)) {
		live = append(live, r.Value.Value+" "+strings.ToLower(strings.TrimPrefix(r.Value.Level, "LEVEL_")))
	}
	file := testkit.WriteFile(t, "pass.bin", append(before, after...))
	rows, err := csv.NewReader(bytes.NewReader(s.run("decode", "--db", db, "--set", "LIMIT_SET=TEST", "--format", "csv", file))).ReadAll()
	s.must(err)
	name, value, level, last := slices.Index(rows[0], "parameter"), slices.Index(rows[0], "value"), slices.Index(rows[0], "alarm"), "normal"
	for _, row := range rows {
		if row[name] == "/Counter/TEMP" && row[level] != last {
			offline, last = append(offline, row[value]+" "+row[level]), row[level]
		}
	}
	if !slices.Equal(live, want) || !slices.Equal(offline, want) {
		t.Errorf("the service gives %q and decode %q, want %q", live, offline, want)
	}
}

func TestAnOperatorHandlesAnAlarm(t *testing.T) {
	t.Parallel()
	var posted atomic.Value
	posted.Store("")
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		posted.Store(string(body))
	}))
	t.Cleanup(hook.Close)
	s, args := newSystem(t), []string{"--db", counterDatabase(t), "--alarm-webhook", hook.URL}
	process := s.up(args...)

	s.run("limit", "set", "TEMP", "--warning", "-5..25", "--author", "flight-director", "--reason", "cold soak")
	s.ingest(degrees(0, 30), "--live")
	s.awaitOutput("alarm list", "/Counter/TEMP", "warning", "unacknowledged")
	testkit.Eventually(t, func() error { return contains(posted.Load().(string), `"parameter":"/Counter/TEMP"`, `"value":"30"`) })
	s.run("alarm", "ack", "TEMP", "--author", "operator", "--reason", "heater on")

	process.Stop(os.Kill)
	s.up(args...)
	s.awaitOutput("alarm list", "acknowledged by operator: heater on")
	s.awaitOutput("limit list", "warning -5..25", "flight-director", "cold soak")
	s.run("alarm", "shelve", "TEMP", "--for", "1h")
	s.awaitOutput("status", "shelved until")
	s.run("alarm", "clear", "TEMP")
	s.run("limit", "reset", "TEMP")
	s.ingest(degrees(1, 30), "--live")
	s.awaitOutput("get TEMP", "normal")
	s.must(contains(s.run("alarm", "list", "--json"), `"alarms": []`, `"returned": []`))
	s.must(contains(s.run("tail", "events", "--from-start", "--no-follow"),
		"limit.overridden", "cold soak", "alarm.acknowledged", "alarm.shelved", "alarm.cleared", "limit.reset"))
}
