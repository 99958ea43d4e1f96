package database

import (
	"encoding/hex"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// The values are worked out by hand from the sheets and the ICD's packet format.
func TestWorkbookDecodes(t *testing.T) {
	files, err := ReadFiles(filepath.Join(testkit.Root(t), "examples", "workbook"))
	if err != nil {
		t.Fatal(err)
	}
	compiled, err := Build(files, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if at := compiled.Model.Parameters[1].Source; filepath.Base(at.File) != "tlm.csv" || at.Line != 3 {
		t.Errorf("the second parameter is from %v", at)
	}
	decoder, monitor := compiled.Plan.NewDecoder(), compiled.Rules.NewMonitor()
	for _, c := range [][2]string{
		{"0820 C005 0013 2B59E87400 010600 7000 FFF8 80 01 40200000 0000", "POWER_SEQ=5 BUS_V=28 BATT_T=-0.5 HEATER=STUCK:warning SUNLIT=true ARRAY_I=2.5"},
		{"0C20 C006 0013 2B59E87400 010600 6FFF 0018 FF 00 40200000 FFFF", "POWER_SEQ=6 BUS_V=27.9990234375:warning BATT_T=39.5:warning HEATER=OPEN:critical SUNLIT=false ARRAY_I=2.5"},
		{"0820 C007 0013 2B59E87400 010600 6400 0000 40 00 00000000 0000", "POWER_SEQ=7 BUS_V=25:critical BATT_T=-2.5 HEATER=ON SUNLIT=false ARRAY_I=0"},
		{"0821 C000 000E 2B59E87400 070600 72322E310000 50", "BUILD=r2.1 TANK=10"},
		{"0821 C001 000E 2B59E87400 070600 72322E316162 A0", "BUILD=r2.1ab TANK=16.25"},
		{"0821 C002 000E 2B59E87400 070600 72322E316162 C9", "BUILD=r2.1ab TANK="},
	} {
		packet, _ := hex.DecodeString(strings.ReplaceAll(c[0], " ", ""))
		var values record.Values
		outcome := decoder.Decode(packet, 0, &values)
		levels, _ := monitor.Check(&values)
		var got []string
		for i, sample := range values.Samples(compiled.Plan.Dictionary()) {
			if name := strings.TrimPrefix(string(sample.AppendName(nil)), "/WISE/"); !strings.Contains(name, "/") && name != "LIMIT_SET" {
				got = append(got, strings.TrimSuffix(fmt.Sprintf("%s=%s:%v", name, sample.AppendValue(nil), levels[i]), ":normal"))
			}
		}
		if text := strings.Join(got, " "); text != c[1] || outcome.Result != decode.Complete || values.Time.String() != "2016-12-31T23:59:24Z" {
			t.Errorf("%s gives %v at %v: %s\nwant %s", c[0], outcome, values.Time, text, c[1])
		}
	}
}

// The bytes are worked out by hand from the sheets and the ICD's CMD_Packet.
func TestWorkbookEncodes(t *testing.T) {
	files, err := ReadFiles(filepath.Join(testkit.Root(t), "examples", "workbook"))
	if err != nil {
		t.Fatal(err)
	}
	files[0].Data = []byte(strings.Replace(string(files[0].Data), "1 min 30 s", "soon", 1))
	spoilt, _ := Build(files, decode.Options{})
	files[0].Data = []byte(strings.Replace(string(files[0].Data), "soon", "1 min 30 s", 1))
	sound, err := Build(files, decode.Options{})
	if err != nil || len(sound.Problems) > 0 {
		t.Fatal(err, sound.Problems)
	}
	for _, c := range []struct {
		db         *Compiled
		line, want string
	}{
		{sound, "SET_HEATER", "1820c00000010100"},
		{sound, "SET_HEATER STATE=ON", "1820c00000010140"},
		{sound, "SET_CHARGER CURRENT=2.5", "1820c00000060240200000fffe"},
		{sound, "SET_CHARGER CURRENT=12.6", "12.5"},
		{sound, "ARM_VENT", "18ffc000000210a55a"},
		{sound, "OPEN_VENT", "18ffc000000211fffe"},
		{sound, "OPEN_VENT KEY=1", "KEY"},
		{sound, "SET_BUILD NAME=r2", "1821c00000070972320000000001"},
		{sound, "SET_BUILD NAME=r2.1ab KEEP=false", "1821c00000070972322e31616200"},
		{spoilt, "ARM_VENT", "disabled"},
		{spoilt, "OPEN_VENT", "disabled"},
		{spoilt, "SET_HEATER", "1820c00000010100"},
	} {
		if got, err := encodeLine(c.db, c.line); got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s gives %s, %v; want %s", c.line, got, err, c.want)
		}
	}
}

func encodeLine(db *Compiled, line string) (string, error) {
	words := strings.Fields(line)
	command, err := db.Commands.Find(words[0])
	if err != nil {
		return "", err
	}
	values, err := encode.ParseValues(words[1:])
	if err != nil {
		return "", err
	}
	packets, err := command.Encode(values, encode.Context{})
	if err != nil {
		return "", err
	}
	return hex.EncodeToString(packets[0].Bytes), nil
}
