package cop1

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestDeliversInOrderOverALossyLink(t *testing.T) {
	const commands, loss, delay = 1000, 0.2, 3
	for seed := range uint64(20) {
		random, now := rand.New(rand.NewPCG(seed, 1)), time.Unix(0, 0)
		fop, err := NewFOP(1, 0, Settings{Window: 1 + int(seed), Timeout: 20 * time.Second, TransmissionLimit: 30}, func() time.Time { return now })
		must(t, err)
		farm, err := NewFARM(0, 40)
		must(t, err)
		must(t, fop.InitiateWithSetVR(200))
		up, down := map[int]tc.Frame{}, map[int]tc.CLCW{}
		var sent, executed, acknowledged []string
		frames := 0
		for step := 0; len(acknowledged) < commands; step++ {
			if s := fop.Status(); s.State == Initial || step > 1e6 {
				t.Fatalf("seed %d: stuck at %+v", seed, s)
			}
			now = now.Add(time.Second)
			fop.Tick()
			if id := strconv.Itoa(len(sent)); len(sent) < commands && fop.Transfer(id, tc.Frame{Data: []byte(id)}) == nil {
				sent = append(sent, id)
			}
			if frame, ok := fop.Next(); ok {
				if frames++; random.Float64() >= loss {
					up[step+delay] = frame
				}
			}
			farm.SetFull(seed%2 == 1 && step%100 > 90)
			if frame, ok := up[step]; ok && farm.Receive(frame) {
				executed = append(executed, string(frame.Data))
			}
			if random.Float64() >= loss {
				down[step+delay] = farm.CLCW()
			}
			if clcw, ok := down[step]; ok {
				fop.Receive(clcw)
			}
			for _, o := range fop.Outcomes() {
				if !o.Acknowledged || len(acknowledged) == len(executed) {
					t.Fatalf("seed %d: %+v after %d were executed", seed, o, len(executed))
				}
				acknowledged = append(acknowledged, o.ID)
			}
		}
		if !slices.Equal(executed, sent) || !slices.Equal(acknowledged, sent) || frames < commands*11/10 {
			t.Fatalf("seed %d: %d frames, executed %v", seed, frames, executed)
		}
	}
}

// play runs a script on a FOP with a window of 3. A step is a directive, send,
// timeout, or a CLCW: N(R) and its flags (Lockout, Wait, Retransmit, bad Version).
// It returns the frames and outcomes that the last step caused, and the state.
func play(script string) string {
	now := time.Unix(0, 0)
	s := Settings{Window: 3, Timeout: time.Second, TransmissionLimit: 2}
	f, _ := NewFOP(1, 0, s, func() time.Time { return now })
	steps := map[string]func() error{
		"init": f.Initiate, "check": f.InitiateWithCheck, "unlock": f.InitiateWithUnlock, "resume": f.Resume,
		"setvr":   func() error { return f.InitiateWithSetVR(9) },
		"setvs":   func() error { return f.SetVS(255) },
		"send":    func() error { return f.Transfer("", tc.Frame{}) },
		"term":    func() error { f.Terminate(); return nil },
		"reject":  func() error { f.Reject(); return nil },
		"timeout": func() error { now = now.Add(time.Second); f.Tick(); return nil },
		"limit1":  func() error { s.TransmissionLimit = 1; return f.Configure(s) },
		"limit9":  func() error { s.TransmissionLimit = 9; return f.Configure(s) },
		"type1":   func() error { s.Suspend = true; return f.Configure(s) },
	}
	var seen []string
	for step := range strings.FieldsSeq(script) {
		seen = nil
		if run, known := steps[step]; !known {
			n, _ := strconv.Atoi(strings.TrimRight(step, "LWRV"))
			f.Receive(tc.CLCW{
				COP: 1, Report: uint8(n), Version: uint8(strings.Count(step, "V")),
				Lockout: strings.Contains(step, "L"), Wait: strings.Contains(step, "W"), Retransmit: strings.Contains(step, "R"),
			})
		} else if run() != nil {
			seen = append(seen, "refused")
		}
		for _, o := range f.Outcomes() {
			seen = append(seen, map[bool]string{true: "ack", false: "nak"}[o.Acknowledged])
		}
		for frame, ok := f.Next(); ok; frame, ok = f.Next() {
			seen = append(seen, map[bool]string{true: fmt.Sprintf("bc%x", frame.Data), false: fmt.Sprint("ad", frame.Sequence)}[frame.Control])
		}
	}
	status := f.Status()
	states := []State{Active, RetransmitWithoutWait, RetransmitWithWait, InitializingWithoutBC, InitializingWithBC, Initial}
	seen = append(seen, fmt.Sprint("S", 1+slices.Index(states, status.State)), string(status.Alert)+map[bool]string{true: "suspended"}[status.Suspended])
	return strings.TrimSpace(strings.Join(seen, " "))
}

func TestFOPStateTable(t *testing.T) {
	const s1, s2, s3 = "init send send ", "init send send 0R ", "init send send 0RW "
	for _, row := range [][3]string{
		{"E1", "init 0", "S1"}, {"E1", "check 0", "S1"}, {"E1", "unlock 0 timeout", "S1"}, {"E1", "0", "S6"},
		{"E2", s1 + "2", "ack ack S1"}, {"E2", s2 + "2", "ack ack S1"}, {"E2", s3 + "2 timeout", "S1"},
		{"E3", s1 + "2W", "nak nak S6 CLCW"}, {"E3", "unlock 0W", "S6 CLCW"},
		{"E4", s1 + "2R", "nak nak S6 synch"}, {"E4", "check 0R", "S6 synch"}, {"E4", "unlock 0R", "S5"},
		{"E5", s1 + "0", "S1"}, {"E5", s2 + "0", "nak nak S6 synch"}, {"E5", s3 + "0", "nak nak S6 synch"},
		{"E6", s3 + "1", "ack S1"}, {"E6", s1 + "send send 1", "ack ad3 S1"},
		{"E6", s3 + "timeout 1 timeout", "ad1 S1"},
		{"E7", s1 + "1W", "nak nak S6 CLCW"},
		{"E101", s1 + "limit1 1R", "ack nak S6 limit"}, {"E102", s1 + "limit1 0R", "nak nak S6 limit"},
		{"E8", s1 + "1R", "ack ad1 S2"}, {"E8", s2 + "1R", "ack ad1 S2"}, {"E9", s1 + "1RW", "ack S3"},
		{"E10", s2, "ad0 ad1 S2"}, {"E10", s2 + "limit9 0R", "S2"}, {"E10", s3 + "0R", "ad0 ad1 S2"},
		{"E11", s3, "S3"}, {"E12", s1 + "timeout 0R", "S2"}, {"E103", s2 + "0RW", "S3"},
		{"E13", s1 + "3", "nak nak S6 NN(R)"}, {"E13", "check 255", "S6 NN(R)"}, {"E13", "setvr 0", "S5"},
		{"E14", s1 + "0L", "nak nak S6 lockout"}, {"E14", "check 0L", "S6 lockout"}, {"E14", "unlock 0L", "S5"},
		{"E15", "unlock 0V", "S6 CLCW"},
		{"E16", s1 + "timeout", "ad0 ad1 S1"}, {"E16", s2 + "limit9 timeout", "ad0 ad1 S2"}, {"E16", s3 + "timeout", "S3"},
		{"E16", "check timeout", "S6 T1"}, {"E16", "unlock timeout", "bc00 S5"}, {"E104", "type1 check timeout", "S6 suspended"},
		{"E17", s2 + "timeout", "nak nak S6 T1"}, {"E17", "unlock timeout timeout", "S6 T1"},
		{"E18", s2 + "type1 timeout", "S6 suspended"}, {"E18", "type1 unlock timeout timeout", "S6 T1"},
		{"E17", s2 + "0RW timeout", "nak nak S6 T1"}, {"E33", s2 + "0RW type1 timeout resume", "S3"}, {"E12", s2 + "0RW 0R", "S2"},
		{"E19", s2 + "send", "ad2 S2"}, {"E19", s3 + "send", "S3"}, {"E19", "send", "refused S6"}, {"E19", "check send", "refused S4"},
		{"E20", s1 + "send send send", "refused S1"},
		{"E23", "init init", "refused S1"}, {"E23", s2 + "type1 timeout init", "nak nak S1"},
		{"E25", "unlock", "bc00 S5"}, {"E27", "setvr", "bc820009 S5"}, {"E27", "setvr 9 send", "ad9 S1"},
		{"E29", s1 + "send send term", "nak nak nak nak S6 term"}, {"E29", "term", "S6"},
		{"E30", "resume", "refused S6"}, {"E32", s2 + "type1 timeout resume", "S2"}, {"E34", "type1 check timeout resume", "S4"},
		{"E35", "setvs init send send 1", "ack ack S1"}, {"E35", "init setvs", "refused S1"}, {"E35", "type1 check timeout setvs", "refused S6 suspended"},
		{"E42", s1 + "reject", "nak nak S6 LLIF"},
	} {
		if got := play(row[1]); got != row[2] {
			t.Errorf("%s: %s gives %q, want %q", row[0], row[1], got, row[2])
		}
	}
}

func TestFARMStateTable(t *testing.T) {
	ad := func(n uint8) tc.Frame { return tc.Frame{Sequence: n} }
	bc := func(data ...byte) tc.Frame { return tc.Frame{Bypass: true, Control: true, Data: data} }
	farm, err := NewFARM(2, 10)
	must(t, err)
	for i, step := range []struct {
		frame          tc.Frame
		full, accepted bool
		clcw           string
	}{
		{ad(0), false, true, "01080001"},
		{ad(0), false, false, "01080001"},   // a repeat
		{ad(252), false, false, "01080001"}, // the far end of the negative window
		{ad(5), false, false, "01080801"},   // the far end of the positive window
		{ad(1), false, true, "01080002"},
		{ad(2), true, false, "01081802"},
		{ad(2), false, true, "01080003"},
		{ad(8), false, false, "01082003"}, // lockout
		{ad(3), false, false, "01082003"},
		{tc.Frame{Bypass: true}, false, true, "01082203"},
		{bc(0x82, 0, 9), false, false, "01082403"},
		{bc(1), false, false, "01082403"},
		{bc(0), false, false, "01080603"},
		{bc(0x82, 0, 9), false, false, "01080009"},
		{ad(3), false, false, "01082009"},
	} {
		farm.SetFull(step.full)
		accepted := farm.Receive(step.frame)
		if clcw := fmt.Sprintf("%x", farm.CLCW().Append(nil)); accepted != step.accepted || clcw != step.clcw {
			t.Fatalf("step %d: accepted %v, CLCW %s", i, accepted, clcw)
		}
	}
}
