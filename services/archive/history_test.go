package archive_test

import (
	"encoding/csv"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// step makes a record whose time is as many seconds after the GPS epoch as its ordinal.
func (r *rig) step(ordinal uint64, step *pb.CommandStep) *bus.Record {
	step.Format, step.Time = pb.Format, int64(tai.GPSEpoch)+int64(ordinal)*int64(time.Second)
	value, err := proto.Marshal(step)
	r.must(err)
	rec := r.record(9, ordinal, value)
	rec.Key = []byte("sat")
	return rec
}

// history gives each step's id and kind, and marks void ones.
func (r *rig) history(query string) string {
	answer := r.get("sat/command-history?format=csv&" + query)
	rows, err := csv.NewReader(strings.NewReader(answer)).ReadAll()
	if err != nil || !strings.HasPrefix(answer, "200") {
		return answer
	}
	var steps []string
	for _, row := range rows[1:] {
		steps = append(steps, row[1]+":"+row[3]+strings.NewReplacer("true", "(void)", "false", "").Replace(row[20]))
	}
	return strings.Join(steps, " ")
}

func (r *rig) sendSteps() {
	entry := &pb.QueueEntry{Batch: "b1", Arguments: []*pb.CommandArgument{{Name: "level", Value: "two words"}}}
	queued := r.step(1, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_QUEUED, Epoch: 1, Id: "a", Name: "/S/HEAT", Author: "=1+1", Entry: entry})
	r.send(bus.Commands,
		r.step(0, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_TAKEOVER, Epoch: 1}), queued, queued,
		r.step(2, &pb.CommandStep{
			Kind: pb.StepKind_STEP_KIND_SENDING, Epoch: 1, Id: "a", Name: "/S/HEAT", Packet: []byte{0x18, 1}, Count: proto.Uint32(0), Database: "v1",
		}),
		r.step(4, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_TAKEOVER, Epoch: 2}),
		// Stamped before the takeover, and logged after it.
		r.step(3, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENDING, Epoch: 1, Id: "c", Name: "/S/PREHEAT"}),
		r.record(9, 5, []byte{0xFF}),
		r.step(6, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_UNKNOWN, Epoch: 2, Id: "a", Name: "/S/HEAT"}),
	)
}

const wholeHistory = ":takeover a:queued a:sending c:sending(void) :takeover a:unknown"

func TestCommandHistoryIsTheSameFromMemoryAndFromFiles(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	r.sendSteps()
	for range 2 {
		stop := r.start(dir, time.Hour)
		for query, want := range map[string]string{
			"":                               wholeHistory,
			"name=heat":                      "a:queued a:sending a:unknown",
			"name=/S/*HEAT":                  "a:queued a:sending c:sending(void) a:unknown",
			"name=S":                         "",
			"id=c&id=none":                   "c:sending(void)",
			"id=a&name=PREHEAT":              "",
			"id=b1&from=1980-01-06T00:00:02": "a:sending a:unknown",
			"from=1980-01-06T00:00:02&to=1980-01-06T00:00:03": "a:sending c:sending(void)",
		} {
			r.await(want, func() string { return r.history(query) })
		}
		r.await(`200 {"time":"1980-01-06T00:00:02Z","kind":"sending","author":"","id":"a","name":"/S/HEAT","database":"v1","packet":"1801","vc":0,"count":0,"epoch":1}`,
			func() string { return r.get("sat/command-history?from=1980-01-06T00:00:02&to=1980-01-06T00:00:02") })
		if got := r.get("sat/command-history?format=csv"); !strings.Contains(got, `,"level=""two words""",,,,'=1+1,`) {
			t.Errorf("the arguments and the author are not plain text in\n%s", got)
		}
		for query, status := range map[string]string{"sat/command-history?format=xml": "400", "sat/command-history?to=soon": "400", "other/command-history": "404"} {
			if got := r.get(query); !strings.HasPrefix(got, status) {
				t.Errorf("%s: %s", query, got)
			}
		}
		stop()
	}
}

func TestAnotherReaderTakesTheStepsAsPlainColumns(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	r.sendSteps()
	stop := r.start(dir, time.Hour)
	r.await(wholeHistory, func() string { return r.history("") })
	stop()
	type row struct {
		Kind   string  `parquet:"kind"`
		Packet string  `parquet:"packet"`
		Count  *uint64 `parquet:"count"`
		Entry  *string `parquet:"entry"`
		Offset int64   `parquet:"log_offset"`
	}
	files, err := filepath.Glob(filepath.Join(dir, "commands", "*", "sat", "*.parquet"))
	r.must(err)
	var rows []row
	for _, file := range files {
		some, err := parquet.ReadFile[row](file)
		r.must(err)
		rows = append(rows, some...)
	}
	if len(rows) != 6 {
		t.Fatalf("%d rows in %v", len(rows), files)
	}
	want := []row{
		{Kind: "STEP_KIND_QUEUED", Entry: proto.String(`{"arguments":[{"name":"level","value":"two words"}],"batch":"b1"}`), Offset: 1},
		{Kind: "STEP_KIND_SENDING", Packet: "\x18\x01", Count: proto.Uint64(0), Offset: 3},
	}
	if diff := cmp.Diff(want, rows[1:3]); diff != "" {
		t.Error(diff)
	}
}
