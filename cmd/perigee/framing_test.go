package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDecodeStreamsAndSegments(t *testing.T) {
	trivial := filepath.Join(testkit.Root(t), "examples", "trivialsat", "trivialsat.xml")
	counter := filepath.Join(testkit.Root(t), "e2e", "testdata", "counter.xml")
	// Many databases declare a stream only to name the root of their packets.
	text := string(testkit.ReadFile(t, counter))
	_, root, _ := strings.Cut(text, `<SequenceContainer name="`)
	root, _, _ = strings.Cut(root, `"`)
	declared := testkit.WriteFile(t, "declared.xml", strings.Replace(text, "</TelemetryMetaData>",
		`<StreamSet><VariableFrameStream name="TM"><ContainerRef containerRef="`+root+`"/><SyncStrategy><Flag/></SyncStrategy></VariableFrameStream></StreamSet></TelemetryMetaData>`, 1))

	// The tutorial's two minor frames: 224 and 223 counts of 0.125 V.
	const major, volts = "\xfa\x00\xe0\x80\xfa\x01\x80\xdf", "\n1,/TrivialSat/Battery1Voltage,223,27.875,normal,V"
	const first, last = "\x00\x64\x40\x00\x00\x05\x6e\xfa\xa5\x24\x00\x00", "\x00\x64\x80\x01\x00\x03\x00\x07\x00\x66"
	const withFlag = "\x00\x64\xc0\x00\x00\x09\x00\x00\x00\x00\x00\x00\x00\x7e\x00\x66"
	for name, c := range map[string]struct {
		db, input, flags string
		status           int
		stdout, stderr   string
	}{
		"found":          {trivial, major, "", 0, volts, "8 values from 2 frames, read as 32-bit frames of stream Downlink"},
		"after noise":    {trivial, "\x00\x00\x00" + major + major, "", 0, volts, "bit 0: no sync, 24 bits skipped"},
		"named":          {trivial, major, "--stream /TrivialSat/Downlink", 0, "0,/TrivialSat/BeaconStatus,128,On", ""},
		"bare":           {trivial, major, "--frame-length 4", 0, volts, ""},
		"bare from root": {counter, withFlag, "--frame-length 16", 0, "/Counter/TEMP,102,41", "frames of 16 bytes"},
		"bare and cut":   {trivial, major + "\xfa", "--frame-length 4", exitFailed, volts, "last 1 bytes"},
		"unknown frame":  {trivial, "\xfa\x09\x00\x00", "", 0, "minorFrameCtr,9", "first: frame 0, stream Downlink"},
		"no lock":        {trivial, "noise and no more", "", exitFailed, "", "Downlink never locked"},
		"unknown stream": {trivial, major, "--stream Uplink", exitFailed, "", "the database has /TrivialSat/Downlink"},
		"zero length":    {trivial, major, "--frame-length 0", exitUsage, "", "from 1 to"},
		"both":           {trivial, major, "--stream Downlink --skip 2", exitUsage, "", "either packets"},
		"still packets":  {declared, strings.Repeat(withFlag, 20), "", 0, "\n19,/Counter/TEMP,102,41", "20 packet"},
		"joined":         {counter, first + last, "--join 0x64", 0, "\n0,/Counter/TEMP,102,41", "2 of them joined into 1"},
		"lost segment":   {counter, last + first + last, "--join 100:0", exitFailed, "\n0,/Counter/TEMP,102,41", "the start of its group is missing"},
		"bad APID":       {counter, first, "--join 2047", exitUsage, "", "from 0 to 2046"},
	} {
		got := perigee(t, c.input, append([]string{"decode", "--db", c.db, "-"}, strings.Fields(c.flags)...)...)
		if got.status != c.status || !strings.Contains(got.stdout, c.stdout) || !strings.Contains(got.stderr, c.stderr) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
