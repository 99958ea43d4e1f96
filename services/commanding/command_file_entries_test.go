package commanding

import (
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

var fileDay = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func onFileDay(after time.Duration) int64 { return int64(tai.FromUTC(fileDay.Add(after))) }

// entriesOfFile takes a body that starts on line 5. Entries expire after 10 minutes by default.
func entriesOfFile(t *testing.T, body string) []*pb.QueueEntry {
	t.Helper()
	files, err := database.ReadFiles("../../examples/wise/wise.xml")
	if err != nil {
		t.Fatal(err)
	}
	db, err := database.Build(files, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	file := cmf.Parse([]byte("*FILENAME=a\n*DTG=2030-001T00:00:00\n*TEAM=FCT\n*PROJ=WISE\n" + body + "\n*ENDCMD"))
	translation := cmf.Translate(file, cmf.Options{Model: db.Model, Commands: db.Commands, Dictionary: db.Plan.Dictionary()})
	entries, err := fileEntries("a.cmf", translation, fileDay, 10*time.Minute)
	if err != nil || translation.Err() != nil {
		t.Fatal(err, translation.Problems)
	}
	return entries
}

func TestACommandFilesDirectivesReachItsEntries(t *testing.T) {
	got := entriesOfFile(t, "*BEGIN=2030-001T01:00:00\n*END=2030-001T02:00:00\n*SINGLE_STEP=REQUIRED\n, NOOP\n1.5D, MARK, '10'H\n*VERIFY LAST_MARK='10'H, WITHIN 4D")
	want := []*pb.QueueEntry{{Command: "NOOP", Source: "a.cmf:8"}, {
		Command: "MARK", Source: "a.cmf:9", Delay: 1.5e9, Arguments: []*pb.CommandArgument{{Name: "NUMBER", Value: "16"}},
		AwaitVerification: true, Checks: []*pb.TelemetryCheck{{Parameter: "LAST_MARK", Operator: "==", Value: "16", Timeout: 4e9}},
	}}
	for i, entry := range want {
		entry.NotBefore, entry.Expires, entry.SingleStep = onFileDay(time.Hour), onFileDay(2*time.Hour), true
		if len(got) != len(want) || !proto.Equal(got[i], entry) {
			t.Fatalf("%v, want %v", got, entry)
		}
	}
	if got := entriesOfFile(t, "*FORCE_TM_VALIDATION\n, NOOP"); !got[0].AwaitVerification {
		t.Errorf("%v", got)
	}
}

func TestASequenceIsOneTransferThatExpiresByItsFirstTime(t *testing.T) {
	for body, expires := range map[string]int64{
		", MODE_SAFE":                  0,
		"2030-002T00:00:00, MODE_SAFE": 0,
		"2030-001T00:05:00, MODE_SAFE": onFileDay(5 * time.Minute),

		"*END=2030-001T02:00:00\n2030-001T01:00:00, MODE_SAFE":   onFileDay(time.Hour),
		"*END=2030-001T02:00:00\n2030-001T03:00:00, MODE_SAFE":   onFileDay(2 * time.Hour),
		"*BEGIN=2030-001T01:00:00\n2030-001T01:05:00, MODE_SAFE": onFileDay(65 * time.Minute),
	} {
		got := entriesOfFile(t, "*SEQUENCE_FILE=/seq/a\n"+body)
		file := got[0].Transfer
		_, stored, err := cmf.ReadLoad(file.Data)
		if len(got) != 1 || got[0].Expires != expires || file.Destination != "/seq/a" || file.Holds[0].Command != "MODE_SAFE" || err != nil || len(stored) != 1 {
			t.Errorf("%q: %v, %v", body, got, err)
		}
	}
}
