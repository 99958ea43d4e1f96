package record_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func dictionary() *record.Dictionary {
	return &record.Dictionary{Fields: []record.Field{
		{Name: "/Sat/EPS/bus", Raw: record.Unsigned, Value: record.Float64, Converted: true, Unit: "V"},
		{Name: "/Sat/EPS/mode", Raw: record.Unsigned, Value: record.Enumerated, Labels: []record.Label{{Min: 2, Max: 3, Text: "SAFE"}}},
		{Name: "/Sat/EPS/cells[].temp[]", Raw: record.Signed, Value: record.Signed, Dimensions: 2},
		{Name: "/Sat/EPS/cells[].on", Raw: record.Unsigned, Value: record.Boolean, Dimensions: 1},
		{Name: "/Sat/ACS/mode", Raw: record.Binary, Value: record.String, Converted: true},
		{Name: "/Sat/ACS/rate[0]", Raw: record.Float32, Value: record.Float32},
		{Name: "/Sat/ACS/rate.x", Raw: record.Float64, Value: record.Float64},
	}}
}

// message is written from the .proto file's description, not by our encoder.
func message() *pb.Parameters {
	return &pb.Parameters{
		Format: 1, Time: 37e9, TimeFromPacket: true, Container: "/Sat/HK", PacketHash: 7,
		Ids:      []uint32{0, 1, 1, 2, 3, 4, 5},
		Unsigned: []uint64{math.MaxUint64, 3, 9, 1},
		Signed:   []int64{-88},
		Float32:  []float32{0.1},
		Float64:  []float64{28.5},
		Blobs:    [][]byte{{'o', 'k', 0}, []byte("ok")},
		Indexes:  []uint32{1, 200, 4},
		Flagged:  []uint32{2}, Statuses: []uint32{uint32(pb.Status_STATUS_UNKNOWN_LABEL)},
		TimeOffsets: []int64{0, 0, 0, 0, 0, 0, -1},
	}
}

func Example() {
	data, _ := proto.Marshal(message())
	dict := dictionary()
	var codec record.Codec
	var values record.Values
	if err := codec.Read(data, dict, &values); err != nil {
		panic(err)
	}
	for _, s := range values.Samples(dict) {
		fmt.Printf("%s %s %s %s [%s]\n", s.Time, s.AppendName(nil), s.Raw.AppendText(nil), s.AppendValue(nil), s.Status)
	}
	// Output:
	// 1970-01-01T00:00:27Z /Sat/EPS/bus 18446744073709551615 28.5 []
	// 1970-01-01T00:00:27Z /Sat/EPS/mode 3 SAFE []
	// 1970-01-01T00:00:27Z /Sat/EPS/mode 9 9 [unknown-label]
	// 1970-01-01T00:00:27Z /Sat/EPS/cells[1].temp[200] -88 -88 []
	// 1970-01-01T00:00:27Z /Sat/EPS/cells[4].on 1 true []
	// 1970-01-01T00:00:27Z /Sat/ACS/mode 6f6b00 ok []
	// 1970-01-01T00:00:26.999999999Z /Sat/ACS/rate[0] 0.10000000149011612 0.10000000149011612 []
}

func TestCodecAgreesWithProtobufAndDoesNotAllocate(t *testing.T) {
	data, _ := proto.Marshal(message())
	dict := dictionary()
	var codec record.Codec
	var values record.Values
	var written []byte
	roundTrip := func() {
		if err := codec.Read(data, dict, &values); err != nil {
			t.Fatal(err)
		}
		written = codec.Append(written[:0], dict, &values)
	}
	if allocations := testing.AllocsPerRun(10, roundTrip); allocations != 0 {
		t.Errorf("%v allocations a record", allocations)
	}
	var got pb.Parameters
	if err := proto.Unmarshal(written, &got); err != nil || !proto.Equal(&got, message()) {
		t.Errorf("wrote %v, %v", &got, err)
	}
}

func TestReadRefusesWhatDoesNotFit(t *testing.T) {
	for name, damage := range map[string]func(*pb.Parameters){
		"later format":   func(m *pb.Parameters) { m.Format = 2 },
		"unknown id":     func(m *pb.Parameters) { m.Ids[0] = 99 },
		"short column":   func(m *pb.Parameters) { m.Unsigned = m.Unsigned[1:] },
		"long column":    func(m *pb.Parameters) { m.Signed = append(m.Signed, 1) },
		"missing float":  func(m *pb.Parameters) { m.Float64 = nil },
		"missing blob":   func(m *pb.Parameters) { m.Blobs = m.Blobs[1:] },
		"missing index":  func(m *pb.Parameters) { m.Indexes = m.Indexes[1:] },
		"missing offset": func(m *pb.Parameters) { m.TimeOffsets = m.TimeOffsets[1:] },
		"stray status":   func(m *pb.Parameters) { m.Flagged[0] = 7 },
	} {
		m := message()
		damage(m)
		data, _ := proto.Marshal(m)
		if err := new(record.Codec).Read(data, dictionary(), new(record.Values)); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestDictionarySurvivesTheCatalog(t *testing.T) {
	got, err := record.FromProto(dictionary().Proto())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(dictionary().Fields, got.Fields); diff != "" {
		t.Error(diff)
	}
}

func TestSelect(t *testing.T) {
	dict := dictionary()
	for name, want := range map[string]string{
		"bus":              "[{0 []}]",
		"/Sat/EPS/bus":     "[{0 []}]",
		"EPS/mode":         "[{1 []}]",
		"cells":            "[{2 []} {3 []}]",
		"cells[3]":         "[{2 [3]} {3 [3]}]",
		"cells[3].temp[1]": "[{2 [3 1]}]",
		"EPS/cells[3]/on":  "[{3 [3]}]",
		"cells[].on":       "[{3 []}]",
		"rate[0]":          "[{5 []}]",
		"rate.x":           "[{6 []}]",
		"mod?":             "[{1 []} {4 []}]",
		"/Sat/ACS/*":       "[{4 []} {5 []} {6 []}]",
		"*.temp":           "[{2 []}]",
		"mode":             "could be /Sat/EPS/mode or /Sat/ACS/mode",
		"Bus":              `did you mean "bus"?`,
		"/EPS/bus":         "unknown parameter",
		"PS/bus":           "unknown parameter",
		"cells[3].t":       "unknown parameter",
		"":                 "unknown parameter",
	} {
		found, err := dict.Select(name)
		got := fmt.Sprint(found)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("Select(%q): %s; want %s", name, got, want)
		}
	}
}

func FuzzSelect(f *testing.F) {
	f.Add("EPS/cells[3]/temp[1]")
	dict := dictionary()
	f.Fuzz(func(t *testing.T, name string) {
		found, _ := dict.Select(name)
		for _, s := range found {
			if len(s.Indexes) > dict.Fields[s.ID].Dimensions {
				t.Errorf("%q gives %v", name, s)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	data, _ := proto.Marshal(message())
	f.Add(data)
	dict := dictionary()
	f.Fuzz(func(t *testing.T, data []byte) {
		var codec record.Codec
		var values, again record.Values
		if codec.Read(data, dict, &values) != nil {
			return
		}
		for _, s := range values.Samples(dict) {
			s.AppendValue(s.AppendName(nil))
		}
		if err := codec.Read(codec.Append(nil, dict, &values), dict, &again); err != nil {
			t.Error(err)
		}
	})
}
