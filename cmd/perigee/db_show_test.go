package main

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDBShowAndDiff(t *testing.T) {
	old := testkit.WriteFile(t, "old.xml", testkit.TwoPackets)
	edited := testkit.WriteFile(t, "new.xml", testkit.Edit(t, testkit.TwoPackets, `"0.5"`, `"1"`, "Bus voltage", "Main bus"))
	const packet = "\x00\x01\xC0\x00\x00\x02\x01\x00\x50"
	file := testkit.WriteFile(t, "pass.bin", packet)
	for _, c := range []struct {
		args   []string
		status int
		want   []string
	}{
		{[]string{"show", old}, 0, []string{"/S/Packet (abstract) 48", "/S/Power 72 /S/APID == 1"}},
		{[]string{"show", old, "Power"}, 0, []string{"0 | KIND | APID | REST |", "5 bit 56 16 /S/VOLTS unsigned Power"}},
		{[]string{"show", old, "VOLTS"}, 0, []string{"unit V", "calibrator -10 + 0.5*x", "alarm warning outside (-inf, 40]", "alias ops EPS_V", "ancillary owner power"}},
		{[]string{"show", old, "VOLTS", "--json"}, 0, []string{`"aspect": "calibrator"`}},
		{[]string{"show", old, "AMPS"}, exitFailed, []string{`nothing is named "AMPS"`}},
		{[]string{"show", old, "absent.xml"}, exitFailed, []string{"open absent.xml"}},
		{[]string{"diff", old, old, "--exit-code"}, 0, []string{"no change in meaning"}},
		{[]string{"diff", old, edited, "--exit-code"}, exitFailed, []string{"changed parameter /S/VOLTS calibrator: -10 + 0.5*x -> -10 + x 1 changed"}},
		{[]string{"diff", old, edited, "--descriptions"}, 0, []string{"description: Bus voltage -> Main bus"}},
		{[]string{"diff", old, edited, "--packets", file}, 0, []string{"30 V (raw 80) 70 V (raw 80) warning", "1 of 5 values in 1 packet"}},
		{[]string{"diff", old, edited, "--packets", "-", "--json"}, 0, []string{`"value": "70"`}},
		{[]string{"diff", old, edited, "--packets", testkit.WriteFile(t, "empty.bin", "")}, exitFailed, []string{"neither database"}},
		{[]string{"diff", old}, exitUsage, nil},
	} {
		got := perigee(t, packet, append([]string{"db"}, c.args...)...)
		words := strings.Join(strings.Fields(got.stdout+got.stderr), " ")
		if got.status != c.status {
			t.Errorf("%q: %+v", c.args, got)
		}
		for _, want := range c.want {
			if !strings.Contains(words, want) {
				t.Errorf("%q: no %q in %+v", c.args, want, got)
			}
		}
	}
}
