package product_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

func at(text string) tai.Time {
	t, err := tai.Parse(text)
	if err != nil {
		panic(err)
	}
	return t
}

// names has the time of the document's sample summary, day 089.
func names() product.Names {
	return product.Names{Prefix: "WIS", Facility: "HRP", Created: at("2007-03-30T02:33:17.9Z")}
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}

func ExampleWriteSummary() {
	_ = product.WriteSummary(os.Stdout, []product.File{{Name: names().Packets("FE1A"), Size: 1234567890}, {Name: names().Packets("FE1B"), Size: 2345678901}})
	// Output:
	// #BEGIN_FILE
	// WIS_HRP_PKT_FE1A_2007_089_02_33_17.bin,1234567890
	// WIS_HRP_PKT_FE1B_2007_089_02_33_17.bin,2345678901
	// #END_FILE
}

func TestNamesFollowTheConventions(t *testing.T) {
	n := names()
	for got, want := range map[string]string{
		n.FAR(): "WIS_HRP_FAR_2007_089_02_33_17.txt", n.Summary(): "WIS_HRP_SUM_2007_089_02_33_17.txt",
		n.CADUs(): "WIS_HRP_CADU_2007_089_02_33_17.bin", n.Frames(2): "WIS_WTCCS_FRM_VC02_2007_089_02_33_17.bin",
		n.ChannelPackets(10): "WIS_HRP_PKT_VC10_2007_089_02_33_17.bin", n.Values("SSOH"): "WIS_WTCCS_SSOH_2007_089_02_33_17.csv",
		n.Alarms(): "WIS_WTCCS_Alarm_Report_2007_089_02_33_17.txt", n.Archive(): "WIS_MOS_ARCHIVE_2007_03_30_02_33_17.zip",
	} {
		same(t, got, want)
	}
	n.Created = at("2016-12-31T23:59:60Z")
	same(t, n.FAR(), "WIS_HRP_FAR_2016_366_23_59_60.txt")
}

// The frames are those of the document's table, down to its line 10000.
func TestFARHasTheDocumentsLines(t *testing.T) {
	far := product.NewFAR([]int{10, 12, 38})
	run := func(vc int, first, last uint64) {
		for count := first; count <= last; count++ {
			far.Add(frame.ID{VC: vc, Count: count, CountBits: 24})
		}
	}
	run(38, 50000, 54798)
	run(10, 5900, 6000)
	run(0, 1, 500)
	run(38, 54799, 55000)
	run(38, 55005, 59903)
	run(12, 10000, 10000)
	run(38, 59904, 59910)
	var text strings.Builder
	if err := far.Write(&text, names()); err != nil {
		t.Fatal(err)
	}
	// The table has 54799 in line 4800, which would be one frame more than it counts.
	same(t, text.String(), `File Type=HRP_FAR
Spacecraft=WIS
Creation Time= 2007-089T02:33:17
1,,,50000,,
4800,5900,,54798,0,0
10000,6000,,59902,4,4
10002,6000,10000,59903,0,4
10009,6000,10000,59910,0,4

Total number of missing frames = 4
Percentage of received frames = 99.96
`)
}

func TestLedgerAllowsForWrapAndRestarts(t *testing.T) {
	for name, c := range map[string]struct {
		bits   int
		counts []uint64
		want   product.Channel
	}{
		"wrap":            {24, []uint64{0xFFFFFE, 0xFFFFFF, 0, 1}, product.Channel{Frames: 4}},
		"loss at a wrap":  {24, []uint64{0xFFFFFD, 2}, product.Channel{Frames: 2, Missing: 4}},
		"retransmission":  {24, []uint64{900, 901, 40, 42}, product.Channel{Frames: 4, Missing: 1, Restarts: 1}},
		"repeat":          {8, []uint64{7, 7, 8}, product.Channel{Frames: 3, Restarts: 1}},
		"long short fade": {8, []uint64{100, 45}, product.Channel{Frames: 2, Missing: 200}},
		"no count":        {0, []uint64{0, 0}, product.Channel{Frames: 2}},
	} {
		var ledger product.Ledger
		for _, count := range c.counts {
			ledger.Add(frame.ID{Count: count, CountBits: c.bits})
		}
		if got := ledger.Channels(); !slices.Equal(got, []product.Channel{c.want}) {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}

func TestStatusHasTheDocumentsOffsets(t *testing.T) {
	status := product.Status{
		Prime: "HRP1", Name: "B", Time: names().Created, Input: product.InputChanging, Locked: true, VC: 38,
		Frames: 123_456_789, Corrections: 42, Uncorrectable: 3, SyncLosses: 1, DiskPercent: 7,
		Errors: []string{"café\n", strings.Repeat("x", 50), "third", "fourth"},
	}
	packet := string(status.Append(nil))
	if len(packet) != 256 {
		t.Fatalf("%d bytes", len(packet))
	}
	for offset, want := range map[int]string{
		0: "\x80\x00\x00\xFC", 4: "\x00\x00\x00\xF8", 8: "HRP1", 12: "B   ", 16: "2007-089T02:33:17", 33: "C", 34: "L", 35: "26",
		37: "99999999", 45: "00000042", 53: "00000003", 61: "00000001", 69: "007", 72: "3",
		73: "caf?? ", 113: strings.Repeat("x", 40), 153: "third ", 193: strings.Repeat(" ", 63),
	} {
		same(t, packet[offset:][:len(want)], want)
	}
}

func TestValuesReadAsInTheDocument(t *testing.T) {
	whole := func(n uint64) record.Scalar { return record.Scalar{Kind: record.Unsigned, Word: n} }
	float := func(f float64) record.Scalar { return record.Scalar{Kind: record.Float64, Word: math.Float64bits(f)} }
	text := func(s string) record.Scalar { return record.Scalar{Kind: record.String, Bytes: []byte(s)} }
	converted, states := &record.Field{Converted: true}, &record.Field{Labels: []record.Label{{Min: 1, Max: 1, Text: "off"}}}
	for want, sample := range map[string]record.Sample{
		"rtrs2,1,off":                {Field: states, Raw: whole(1), Value: record.Scalar{Kind: record.Enumerated, Word: 1}},
		"itrs1,2,+5.095541e+000":     {Field: converted, Raw: whole(2), Value: float(5.095541)},
		"ijmr1,4085,-2.802548e+001":  {Field: converted, Raw: whole(4085), Value: float(-28.02548)},
		"huge,1,+1.000000e+100":      {Field: converted, Raw: whole(1), Value: float(1e100)},
		"plain,-1.5,-1.5":            {Field: &record.Field{}, Raw: float(-1.5), Value: float(-1.5)},
		"failed,9,":                  {Field: converted, Raw: whole(9), Value: float(0), Status: record.NoValue},
		`note,"'=A(1,2)","'=A(1,2)"`: {Field: &record.Field{}, Raw: text("=A(1,2)"), Value: text("=A(1,2)")},
	} {
		sample.Time = at("2007-01-03T00:00:57.1279Z")
		mnemonic, _, _ := strings.Cut(want, ",")
		same(t, string(product.AppendValue([]byte("=,\n"), mnemonic, &sample)), "=,\n2007-003T00:00:57.127,"+want+"\n")
	}
}

func TestAlarmsReadAsInTheDocument(t *testing.T) {
	limits := product.LimitsOf(map[alarm.Level]alarm.Range{alarm.Warning: {Min: "20", Max: "80"}, alarm.Critical: {Min: "10", Max: "90"}})
	for want, level := range map[string]alarm.Level{"YH 89": alarm.Warning, "RH 91": alarm.Critical, "YL 19": alarm.Watch, "RL -5": alarm.Severe, "GR 50": alarm.Normal} {
		color, value, _ := strings.Cut(want, " ")
		line := product.Alarm{Time: at("2007-05-03T04:59:59Z"), Level: level, Mnemonic: "Battemp", Value: value, Limits: limits}
		same(t, string(line.Append(nil)), "2007-123T04:59:59\t"+color+"\tBattemp\t"+value+"\t10\t20\t80\t90\n")
	}
}
