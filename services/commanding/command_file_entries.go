package commanding

import (
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

// fileEntries gives an entry for each real-time command, or one transfer. The
// expiry is how long an entry with no time of its own may wait.
func fileEntries(name string, translation *cmf.Translation, now time.Time, expiry time.Duration) ([]*pb.QueueEntry, error) {
	file := translation.File
	entries := make([]*pb.QueueEntry, len(translation.Steps))
	for i, step := range translation.Steps {
		entries[i] = stepEntry(name, step)
		entries[i].AwaitVerification = file.ForceValidation || step.Verify != nil
	}
	if file.Kind != cmf.RealTime {
		load, err := translation.Load()
		if err != nil {
			return nil, err
		}
		entries = []*pb.QueueEntry{{Source: name, Transfer: &pb.FileTransfer{Source: name, Destination: file.Destination, Data: load, Holds: entries}}}
	}
	notBefore, expires := taiOrZero(file.Begin), taiOrZero(fileExpiry(file, now, expiry))
	for _, entry := range entries {
		entry.NotBefore, entry.Expires, entry.SingleStep = notBefore, expires, file.SingleStep
	}
	return entries, nil
}

func stepEntry(name string, step cmf.Step) *pb.QueueEntry {
	entry := &pb.QueueEntry{Command: step.Mnemonic, Delay: int64(step.Delay), Source: fmt.Sprintf("%s:%d", name, step.Line)}
	for _, value := range step.Values {
		entry.Arguments = append(entry.Arguments, &pb.CommandArgument{Name: value.Name, Value: value.Text})
	}
	for _, c := range step.Conditions {
		entry.Checks = append(entry.Checks, &pb.TelemetryCheck{Parameter: c.Parameter, Operator: c.Operator, Value: c.Value.Text, Timeout: int64(step.Verify.Timeout)})
	}
	return entry
}

// fileExpiry is *END, or zero for the queue's default. A sequence's first
// absolute time may bring it forward, since it must be on board by then.
func fileExpiry(file *cmf.File, now time.Time, expiry time.Duration) time.Time {
	otherwise := file.End
	if otherwise.IsZero() {
		if file.Begin.After(now) {
			now = file.Begin
		}
		otherwise = now.Add(expiry)
	}
	if first := file.FirstTime(); !first.IsZero() && first.Before(otherwise) {
		return first
	}
	return file.End
}

func taiOrZero(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return int64(tai.FromUTC(t))
}
