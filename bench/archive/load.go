//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	spacecraft, database = "sat", "v1"
	// Each kind of packet comes once a second. Half of its parameters are noisy calibrated sensors, and the rest are states.
	kinds, parameters = 10, 50
	// A file has so many packets of one kind.
	fileSeconds = 6 * 3600
	// plotted is a sensor, which has one spike.
	plotted, spike = 0, 1e6
)

var start = tai.J2000

func dictionary() *record.Dictionary {
	dict := &record.Dictionary{}
	for id := range kinds * parameters {
		field := record.Field{Name: fmt.Sprintf("/Sat/Unit%d/P%d", id/parameters, id), Raw: record.Unsigned, Value: record.Unsigned}
		if id%2 == 0 {
			field.Value, field.Converted, field.Unit = record.Float64, true, "V"
		}
		dict.Fields = append(dict.Fields, field)
	}
	return dict
}

// build writes so many seconds of telemetry, with the spike in the middle.
func build(ctx context.Context, dir string, seconds int) error {
	shard, err := store.New(objects.Folder(dir), math.MaxInt64).Open(ctx, store.ShardID{Kind: store.Values})
	if err != nil {
		return err
	}
	defer shard.Close()
	dict, noise := dictionary(), rand.NewPCG(1, 2)
	header, v := bus.Header{ID: bus.ID{Stream: 1}, Database: database}, record.Values{}
	for first := 0; first < seconds; first += fileSeconds {
		for kind := range kinds {
			container := fmt.Sprint("/Sat/Unit", kind)
			err := shard.Write(ctx, store.Position{Offset: int64(header.ID.Ordinal)}, func(b store.Batch) error {
				for second := first; second < min(first+fileSeconds, seconds); second++ {
					v.Reset()
					v.Time = start.Add(time.Duration(second)*time.Second + time.Duration(noise.Uint64()%1000)*time.Microsecond)
					v.TimeFromPacket, v.PacketHash, v.Container = true, noise.Uint64(), container
					fill(&v, kind, second, noise)
					if kind == 0 && second == seconds/2 {
						v.Eng[plotted] = math.Float64bits(spike)
					}
					header.Received = v.Time.Add(time.Second)
					b.AddValues(spacecraft, &header, dict, &v)
					header.ID.Ordinal++
				}
				return ctx.Err()
			})
			if err != nil {
				return err
			}
			if err := shard.Commit(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func fill(v *record.Values, kind, second int, noise *rand.PCG) {
	orbit := uint64(2048 + 1500*math.Sin(float64(second)*2*math.Pi/5700))
	for id := uint32(kind * parameters); len(v.IDs) < parameters; id += 2 {
		raw := orbit + noise.Uint64()%16
		v.Append(id, raw, math.Float64bits(0.0137*float64(raw)-3.3), 0)
		v.Append(id+1, uint64(second)/uint64(600+id)%4, 0, 0)
	}
}
