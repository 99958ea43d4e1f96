package archive_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func (r *rig) message(ordinal uint64, key string, message proto.Message) *bus.Record {
	value, err := proto.Marshal(message)
	r.must(err)
	rec := r.record(9, ordinal, value)
	rec.Key = []byte(key)
	return rec
}

// column gives one cell of each row of a CSV answer.
func (r *rig) column(resource string, cell int) string {
	answer := r.get("sat/" + resource + "&format=csv")
	if !strings.HasPrefix(answer, "200") {
		return answer[:3]
	}
	var cells []string
	for _, line := range strings.Split(answer, "\n")[1:] {
		cells = append(cells, strings.Split(line, ",")[cell])
	}
	return strings.Join(cells, " ")
}

func readOnlyFile[T any](r *rig, pattern string) []T {
	files, err := filepath.Glob(pattern)
	if len(files) != 1 {
		r.Fatalf("%s matches %v, %v", pattern, files, err)
	}
	rows, err := parquet.ReadFile[T](files[0])
	r.must(err)
	return rows
}

func TestAlarmsEventsAndFramesAreAnsweredFromMemoryAndFromFiles(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	change := func(ordinal uint64, second int64, name string, previous, level pb.Level, action pb.AlarmAction) *bus.Record {
		return r.message(ordinal, "sat/5", &pb.AlarmChange{
			Format: pb.Format, Time: int64(tai.GPSEpoch) + second*1e9, Parameter: name, Previous: previous, Level: level, Action: action,
		})
	}
	raised := change(0, 2, "/S/cells[1].volts", 0, pb.Level_LEVEL_CRITICAL, 0)
	r.send(bus.Alarms, raised, raised, change(1, 2, "/S/cells[1].volts", pb.Level_LEVEL_CRITICAL, pb.Level_LEVEL_CRITICAL, pb.AlarmAction_ALARM_ACTION_ACKNOWLEDGE),
		change(2, 3, "/S/cells[1].volts", pb.Level_LEVEL_CRITICAL, 0, 0), change(3, 1, "/S/cellsum", 0, pb.Level_LEVEL_WATCH, 0))
	event := func(spacecraft, kind string, severity pb.Severity) *bus.Record {
		rec := r.message(0, spacecraft, &pb.Event{Format: pb.Format, Time: int64(tai.GPSEpoch), Spacecraft: spacecraft, Kind: kind, Severity: severity})
		rec.Header = bus.Header{}
		return rec
	}
	up := event("sat", "link.up", 0)
	r.send(bus.Events, up, event("other", "link.up", 0), event("", "bus.expired", pb.Severity_SEVERITY_ERROR), up,
		&bus.Record{Key: []byte("sat"), Value: []byte{0xFF}}, event("sat", "linked", 0), event("sat", "link.down", pb.Severity_SEVERITY_WARNING))
	frame := func(ordinal uint64, vc int, link, data string) *bus.Record {
		rec := r.record(8, ordinal, []byte(data))
		rec.Key, rec.Header.Link, rec.Header.Framed, rec.Header.VC = bus.Key("sat", vc), link, true, vc
		return rec
	}
	r.send(bus.Frames, frame(0, 1, "north", "a"), frame(2, 1, "south", "c"), frame(1, 2, "north", "b"), frame(1, 2, "north", "b"), frame(3, 64, "north", "x"))

	for range 2 {
		stop := r.start(dir, time.Hour)
		for query, want := range map[string]string{
			"": "watch critical normal critical", "parameter=CELLS": "critical normal critical", "parameter=cells*&level=Warning": "critical normal critical",
			"from=1980-01-06T00:00:02&to=1999-01-01": "critical normal", "level=bad": "400",
		} {
			r.await(want, func() string { return r.column("alarm-history?"+query, 2) })
		}
		for query, want := range map[string]string{
			"": "link.up bus.expired linked link.down", "kind=link": "link.up link.down", "severity=warning": "bus.expired link.down", "severity=9": "400",
		} {
			r.await(want, func() string { return r.column("events?to=1999-01-01&"+query, 4) })
		}
		for query, want := range map[string]string{"": "200 abc", "vc=1": "200 ac", "link=north": "200 ab", "from=2001-01-01": "200 "} {
			r.await(want, func() string { return r.get("sat/frames?" + query) })
		}
		stop()
	}
	frames := readOnlyFile[struct {
		VC    int64  `parquet:"vcid"`
		Frame []byte `parquet:"frame"`
	}](r, dir+"/frames/*/sat/*.parquet")
	alarms := readOnlyFile[struct {
		Level string `parquet:"level"`
	}](r, dir+"/alarms/*/sat/*.parquet")
	if len(frames) != 3 || frames[1].VC != 2 || string(frames[1].Frame) != "b" || len(alarms) != 4 || alarms[0].Level != "LEVEL_WATCH" {
		t.Errorf("another reader sees the frames %v and the alarms %v", frames, alarms)
	}
}
