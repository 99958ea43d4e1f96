package live

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func TestCurrentValuesThenEverySampleOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	r.limits(func() {
		r.stored = []api.Value{{Parameter: "/S/VOLTS", Value: json.RawMessage("7"), Alarm: "normal", PacketID: "earlier"}}
	})
	first := r.subscribe("", "EPS_V", "/S/NOTHING")
	first.expect("parameters /S/VOLTS /S/NOTHING?", "current /S/VOLTS 7 normal")

	repeated := r.record("sat/1", power(30))
	servicetest.Send(t, r.env, bus.Parameters, "other", r.record("other/1", power(1)), r.record("sat2/1", power(2)))
	servicetest.Send(t, r.env, bus.PlaybackParameters, "sat", r.record("sat/1", power(3)))
	servicetest.Send(t, r.env, bus.Parameters, "sat", repeated, repeated, bus.Record{Key: []byte("sat/1"), Value: []byte{0xff}})
	r.send(thermal(9), power(41))
	got := first.expect("sample /S/VOLTS 5 normal", "sample /S/VOLTS 10.5 normal")
	if string(got.Raw) != "41" || got.Unit != "V" || got.PacketID != "0000000000000001-0-5" || got.Time != 5e9 || got.Expires != 8e9 {
		t.Errorf("got %#v", got)
	}
	// What has passed is newer than what is stored.
	second := r.subscribe("", "/S/VOLTS")
	second.expect("parameters /S/VOLTS", "current /S/VOLTS 10.5 normal")
	r.send(power(20))
	first.expect("sample /S/VOLTS 0 normal")
	second.expect("sample /S/VOLTS 0 normal")
}

func TestAValueOnItsWayToRedisIsNotLost(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	stream := r.subscribe("", "TEMP")
	stream.expect("parameters /S/TEMP")
	r.limits(func() {
		r.stored = []api.Value{{Parameter: "/S/TEMP", Value: json.RawMessage("4"), Alarm: "normal", PacketID: "late"}}
	})
	stream.expect("current /S/TEMP 4 normal")
}

func TestAlarmLevels(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	r.limits(func() { r.open = []api.Alarm{{Parameter: "/S/VOLTS", Level: "warning"}} })
	stream := r.subscribe("", "VOLTS")
	r.send(power(120))
	stream.expect("parameters /S/VOLTS", "sample /S/VOLTS 50 warning")
	r.alarm("/S/TEMP", pb.Level_LEVEL_NORMAL, pb.Level_LEVEL_WATCH, 0)
	r.alarm("/S/VOLTS", pb.Level_LEVEL_WARNING, pb.Level_LEVEL_SEVERE, 0)
	stream.expect("alarm /S/VOLTS severe")
	r.subscribe("", "VOLTS").expect("parameters /S/VOLTS", "current /S/VOLTS 50 warning", "alarm /S/VOLTS severe")

	// This change overtakes packets 1 and 2.
	r.alarm("/S/VOLTS", pb.Level_LEVEL_SEVERE, pb.Level_LEVEL_NORMAL, 2)
	stream.expect("alarm /S/VOLTS normal")
	r.send(power(120), power(20))
	stream.expect("sample /S/VOLTS 50 severe", "sample /S/VOLTS 0 normal")
}

func TestNothingPassesForNormalWithoutTheLimitsService(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	r.limits(func() { r.limitsAway = true })
	stream := r.subscribe("", "VOLTS")
	for _, away := range []bool{true, false, true} {
		r.limits(func() { r.limitsAway = away })
		stream.awaitHeartbeat(away)
		r.send(power(20))
		stream.expect(map[bool]string{true: "sample /S/VOLTS 0", false: "sample /S/VOLTS 0 normal"}[away])
	}
}

func TestAStreamOutlastsAnActivation(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	stream := r.subscribe("", "/S/VOLTS", "/S/TEMP", "/S/HEAT")
	r.send(power(30))
	stream.expect("parameters /S/VOLTS /S/TEMP /S/HEAT?", "sample /S/VOLTS 5 normal")
	// The fields get other ids, too.
	r.db = servicetest.ActivateXTCE(t, r.env, "sat", testkit.Edit(t, strings.ReplaceAll(testkit.TwoPackets, `"TEMP"`, `"HEAT"`),
		`coefficient="-10"`, `coefficient="100"`, `<ParameterSet>`, `<ParameterSet><Parameter name="NEW" parameterTypeRef="U5"/>`))
	r.send(power(30), thermal(8))
	stream.expect("parameters /S/VOLTS /S/TEMP? /S/HEAT", "sample /S/VOLTS 115 normal", "sample /S/HEAT 8 normal")
}

func TestElementsOfAnArray(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.Edit(t, testkit.TwoPackets, `name="TEMP" parameterTypeRef="Temp"`, `name="TEMP" parameterTypeRef="Two"`, `<!--types-->`,
		`<ArrayParameterType name="Two" arrayTypeRef="Temp"><DimensionList><Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex>`+
			`<EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>`))
	one, all := r.subscribe("", "/S/TEMP[1]"), r.subscribe("", "/S/TEMP[]", "TEMP[0]")
	r.send(append(thermal(3), 4))
	one.expect("parameters /S/TEMP[1]", "sample /S/TEMP[1] 4 normal")
	all.expect("parameters /S/TEMP[] /S/TEMP[0]", "sample /S/TEMP[0] 3 normal", "sample /S/TEMP[1] 4 normal")
	r.alarm("/S/TEMP[0]", pb.Level_LEVEL_NORMAL, pb.Level_LEVEL_WATCH, 0)
	r.alarm("/S/TEMP[1]", pb.Level_LEVEL_NORMAL, pb.Level_LEVEL_SEVERE, 0)
	one.expect("alarm /S/TEMP[1] severe")
}

func TestAReplayIsKeptApart(t *testing.T) {
	t.Parallel()
	const id, key = "00000000000000ab", "sat/00000000000000ab"
	r := newRig(t, testkit.TwoPackets)
	live := r.subscribe("", "VOLTS")
	servicetest.Send(t, r.env, bus.Replay, "sat", r.record(key, power(22)), r.record(key, power(24)), r.record("sat/00000000000000cd", power(0)))
	replay := r.subscribe(id, "VOLTS")
	replay.expect("parameters /S/VOLTS", "current /S/VOLTS 2")
	r.send(power(60))
	live.expect("parameters /S/VOLTS", "sample /S/VOLTS 20 normal")
	servicetest.Send(t, r.env, bus.Replay, "sat", r.record(key, power(26)), bus.Record{Key: []byte(key), Header: bus.Header{Reason: api.JobFinished}})
	replay.expect("sample /S/VOLTS 3", "end finished")
	r.subscribe(id, "VOLTS").expect("parameters /S/VOLTS", "current /S/VOLTS 3", "end finished")
	r.send(power(62))
	live.expect("sample /S/VOLTS 21 normal")
}

func TestAStalledSubscriberIsToldWhatItMissed(t *testing.T) {
	t.Parallel()
	const count = 20_000
	r := newRig(t, testkit.TwoPackets)
	v, err := r.vocabularies.active(t.Context(), "sat")
	if err != nil {
		t.Fatal(err)
	}
	f, stalled, prompt := r.feed("sat"), newSubscriber([]string{"VOLTS"}), newSubscriber([]string{"VOLTS"})
	f.add(stalled, v.choose(stalled.names))
	f.add(prompt, v.choose(prompt.names))
	f.drain(prompt, nil)
	for n := range count {
		f.takeOfVersion(v, []bus.Record{r.record("sat/1", power(byte(n)))})
		if lines, _ := f.drain(prompt, nil); len(lines) != 1 || stalled.queued > maxQueued+1000 {
			t.Fatalf("packet %d gave one subscriber %d lines, and the other has %d bytes", n, len(lines), stalled.queued)
		}
	}
	lines, missed := f.drain(stalled, nil)
	kept := count - missed
	if missed == 0 || len(lines) != 1+kept+3 {
		t.Fatalf("got %d lines, and missed %d", len(lines), missed)
	}
	var text strings.Builder
	for _, l := range lines[1+kept:] {
		text.WriteString(l.prefix + l.text)
	}
	rest := reader{t, json.NewDecoder(strings.NewReader(text.String()))}
	if gap := rest.expect("missed"); gap.Samples != missed || time.Duration(gap.From) != time.Duration(kept)*time.Second || gap.To != (count-1)*1e9 {
		t.Errorf("after %d samples, got %#v", kept, gap)
	}
	rest.expect("parameters /S/VOLTS", "current /S/VOLTS 5.5") // the last raw value is 19,999 mod 256 = 31
}

func TestTheLastClientTakesTheFollowerWithIt(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	for _, replay := range []string{"", "1", ""} {
		body, err := r.client.Open(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "live"), url.Values{"parameter": {"*"}, "replay": {replay}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		_ = body.Close()
		r.awaitIdle()
	}
	if f := r.feed("sat"); len(f.subscribers) > 0 || len(f.watches) > 0 {
		t.Errorf("%d subscribers and %d watches are left", len(f.subscribers), len(f.watches))
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.TwoPackets)
	for _, c := range []struct {
		spacecraft, replay string
		names              []string
		want               string
	}{
		{"sat", "", nil, "1 to 5000 parameters, not 0"},
		{"sat", "", slices.Repeat([]string{"/S/A"}, 5001), "not 5001"},
		{"sat", "", slices.Repeat([]string{"*"}, 101), "100 short names"},
		{"sat", "", []string{""}, "name has 1 to 1000 bytes"},
		{"sat", "xyz", []string{"*"}, "16 hex digits"},
		{"nobody", "", []string{"*"}, "no spacecraft"},
	} {
		err := r.client.JSON(t.Context(), http.MethodPost, client.SpacecraftPath(c.spacecraft, "live"), nil, api.LiveRequest{Parameters: c.names, Replay: c.replay}, new(any))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
