package main

import (
	"slices"
	"strings"
	"testing"
)

func offlineWISE(t *testing.T, stdin, line string) result {
	t.Helper()
	words := strings.Fields(line)
	return perigee(t, stdin, slices.Concat([]string{"cmd", words[0], "--db", "../../examples/wise/wise.xml"}, words[1:])...)
}

func TestCmdEncodePrintsOneLineOfHexThatDecodesBack(t *testing.T) {
	// A telecommand for APID 1 with five bytes of data, in a type BD frame of 16 bytes (CCSDS 232.0-B, 4.1.2).
	const packet, frame = "1801c00000040200000007", "202a040f00"
	for as, want := range map[string]string{"packet": packet + "\n", "frame": frame + packet + "\n", "cltu": "eb90" + frame + packet[:4]} {
		got := offlineWISE(t, "", "encode MARK NUMBER=7 --explain --scid 42 --vc 1 --as "+as)
		if got.status != 0 || !strings.HasPrefix(got.stdout, want) || strings.Count(got.stdout, "\n") != 1 || !strings.Contains(got.stderr, "NUMBER") {
			t.Errorf("%s: %+v", as, got)
		}
		if back := offlineWISE(t, got.stdout, "decode -"); back.status != 0 || !strings.HasSuffix(back.stdout, "/MARK NUMBER=7\n") {
			t.Errorf("%s: %+v", as, back)
		}
	}
}

func TestOfflineCommandsSayWhatIsWrong(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{"encode MARKS", exitFailed, `did you mean "MARK"`},
		{"encode MARK", exitFailed, "NUMBER is missing"},
		{"encode MARK NUMBER=4294967296", exitFailed, "0 to 4294967295"},
		{"encode NOOP --parameter LAST_MRAK=1", exitFailed, `no parameter "LAST_MRAK"; did you mean "LAST_MARK"`},
		{"decode 1801c00000040200000007 --parameter LAST_MRAK=1", exitFailed, "no parameter"},
		{"decode 1801c00000090200000007", exitFailed, "the nearest is MARK"},
		{"list MRAK", exitFailed, "no command"},
		{"encode MARK 7", exitUsage, "NAME=VALUE"},
		{"encode NOOP --as tape", exitUsage, "--as"},
		{"encode NOOP --parameter LAST_MARK=1", 0, "LAST_MARK has no effect"},
	} {
		if got := offlineWISE(t, "", c.line); got.status != c.status || !strings.Contains(got.stderr, c.want) || (got.stdout == "") != (c.status != 0) {
			t.Errorf("%s: %+v", c.line, got)
		}
	}
}

func TestCmdListShowsCommandsAndArguments(t *testing.T) {
	if got := offlineWISE(t, "", "list"); got.status != 0 || !strings.Contains(got.stdout, "/MARK ") || strings.Contains(got.stdout, "SoftwareCommand") {
		t.Errorf("%+v", got)
	}
	if got := offlineWISE(t, "", "list SET_THERMOSTAT"); got.status != 0 || !strings.Contains(got.stdout, "8 to 25") {
		t.Errorf("%+v", got)
	}
}
