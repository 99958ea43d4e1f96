package store

import (
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// BenchmarkSpace reports the size of a mission's files of values, raw and calibrated
// together, over that of its packets: as written in ten commits, and once compacted.
// The packets come a second apart, and are received with up to a millisecond of jitter.
func BenchmarkSpace(b *testing.B) {
	for _, name := range []string{"jpss1", "ctim"} {
		b.Run(name, func(b *testing.B) {
			m := loadMission(b, name)
			for b.Loop() {
				s := New(newMemory(), 1<<30)
				shard := open(b, s, live)
				for i, v := range m.packets {
					v.Time = tai.J2000.Add(time.Duration(i) * time.Second)
					header := bus.Header{ID: bus.ID{Stream: 1, Ordinal: uint64(i)}, Received: v.Time + tai.Time(v.PacketHash%1e6), Database: "v1"}
					check(b, shard.Write(b.Context(), Position{}, func(batch Batch) error {
						batch.AddValues("sat", &header, m.dict, v)
						return nil
					}))
					if (i+1)%(len(m.packets)/10+1) == 0 || i+1 == len(m.packets) {
						check(b, shard.Commit(b.Context()))
					}
				}
				b.ReportMetric(float64(sound(b, s).Kinds[Values].Bytes)/float64(m.bytes), "written/raw")
				compacted(b, s)
				b.ReportMetric(float64(sound(b, s).Kinds[Values].Bytes)/float64(m.bytes), "compacted/raw")
			}
		})
	}
}
