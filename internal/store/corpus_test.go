package store

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/testkit"
	ccsds "github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// mission is a case of the reference data, decoded, with a packet each second.
type mission struct {
	dict           *record.Dictionary
	packets        []*record.Values
	samples, bytes int
}

func loadMission(t testing.TB, name string) *mission {
	dir := testkit.Shared(t, "corpus", "decode", name)
	files, err := xtce.ReadFiles(filepath.Join(dir, "xtce.xml"))
	check(t, err)
	db, problems := xtce.Load(files, xtce.Options{})
	check(t, problems.Err())
	plan, err := decode.Compile(db, decode.Options{})
	check(t, err)
	m, decoder := &mission{dict: plan.Dictionary()}, plan.NewDecoder()
	_, err = ccsds.NewSplitter(0, func(data []byte) {
		v := &record.Values{}
		decoder.Decode(data, 0, v)
		v.TimeFromPacket, v.PacketHash = true, xxhash.Sum64(data)
		m.packets, m.samples, m.bytes = append(m.packets, v), m.samples+len(v.IDs), m.bytes+len(data)
	}).Write(testkit.ReadFile(t, filepath.Join(dir, "packets.bin")))
	check(t, err)
	return m
}

// write adds the mission's packets for the n-th time, later than before.
func (m *mission) write(t testing.TB, shard *Shard, n int) {
	check(t, shard.Write(t.Context(), Position{}, func(b Batch) error {
		for i, v := range m.packets {
			ordinal := n*len(m.packets) + i
			v.Time = tai.J2000.Add(time.Duration(ordinal) * time.Second)
			b.AddValues("sat", &bus.Header{ID: bus.ID{Stream: 1, Ordinal: uint64(ordinal)}, Received: v.Time, Database: "v1"}, m.dict, v)
		}
		return nil
	}))
}

func (m *mission) query(t testing.TB, s *Store, name string, yield func(*Sample)) {
	selections, err := m.dict.Select(name)
	check(t, err)
	view, err := s.View(t.Context(), Values, "sat")
	check(t, err)
	check(t, view.Samples(t.Context(), map[string][]record.Selection{"v1": selections}, tai.Min, tai.Max, func(s *Sample) error {
		yield(s)
		return nil
	}))
}

func TestRealMissionsComeBackAsDecoded(t *testing.T) {
	for _, name := range []string{"jpss1", "ctim", "idex", "imap-swe"} {
		m, folder := loadMission(t, name), objects.Folder(t.TempDir())
		m.packets = m.packets[:min(len(m.packets), 150)]
		m.write(t, open(t, New(folder, 0), live), 0)
		var got, want []string
		for _, v := range m.packets {
			for _, sample := range v.Samples(m.dict) {
				want = append(want, line(sample))
			}
		}
		m.query(t, New(folder, 0), "*", func(s *Sample) { got = append(got, line(&s.Sample)) })
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: the %d samples that came back differ from the %d put in", name, len(got), len(want))
		}
	}
}

// Each pass over a mission is a commit of its own, so that repeated data does not flatter the size.
func BenchmarkWrite(b *testing.B) {
	for _, name := range []string{"jpss1", "ctim"} {
		b.Run(name, func(b *testing.B) {
			m := loadMission(b, name)
			shard := open(b, New(objects.Folder(b.TempDir()), 0), live)
			for n := 0; b.Loop(); n++ {
				m.write(b, shard, n)
			}
			var size int64
			for _, f := range shard.manifest.files {
				size += f.Size
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*m.samples), "ns/value")
			b.ReportMetric(float64(size)/float64(b.N*m.bytes), "size/raw")
		})
	}
}

func BenchmarkQueryAll(b *testing.B) {
	for _, name := range []string{"jpss1", "ctim"} {
		b.Run(name, func(b *testing.B) {
			m, s, samples := loadMission(b, name), New(objects.Folder(b.TempDir()), 0), 0
			m.write(b, open(b, s, live), 0)
			for b.Loop() {
				m.query(b, s, "*", func(*Sample) { samples++ })
			}
			b.ReportMetric(float64(b.Elapsed())/float64(samples), "ns/value")
		})
	}
}
