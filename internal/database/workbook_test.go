package database

import (
	"encoding/hex"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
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
		{"0820 C005 0013 6EFAA50000 010600 7000 FFF8 80 01 40200000 0000", "POWER_SEQ=5 BUS_V=28 BATT_T=-0.5 HEATER=STUCK:warning SUNLIT=true ARRAY_I=2.5"},
		{"0C20 C006 0013 6EFAA50000 010600 6FFF 0018 FF 00 40200000 FFFF", "POWER_SEQ=6 BUS_V=27.9990234375:warning BATT_T=39.5:warning HEATER=OPEN:critical SUNLIT=false ARRAY_I=2.5"},
		{"0820 C007 0013 6EFAA50000 010600 6400 0000 40 00 00000000 0000", "POWER_SEQ=7 BUS_V=25:critical BATT_T=-2.5 HEATER=ON SUNLIT=false ARRAY_I=0"},
		{"0821 C000 000E 6EFAA50000 070600 72322E310000 50", "BUILD=r2.1 TANK=10"},
		{"0821 C001 000E 6EFAA50000 070600 72322E316162 A0", "BUILD=r2.1ab TANK=16.25"},
		{"0821 C002 000E 6EFAA50000 070600 72322E316162 C9", "BUILD=r2.1ab TANK="},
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
