//go:build unix

package main

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// memoryBytes is the archive service's default.
const memoryBytes = 48 << 20

// mission is real packets, and two versions of their database.
type mission struct {
	first, second *registry.Database
	packets       [][]byte
}

func readMission(folder string) (m *mission, err error) {
	text, textErr := os.ReadFile(filepath.Join(folder, "xtce.xml"))
	data, dataErr := os.ReadFile(filepath.Join(folder, "packets.bin"))
	if err := errors.Join(textErr, dataErr); err != nil {
		return nil, err
	}
	m = &mission{}
	for len(data) > packet.HeaderLength {
		size := min(len(data), packet.HeaderLength+1+int(binary.BigEndian.Uint16(data[4:])))
		m.packets, data = append(m.packets, data[:size]), data[size:]
	}
	files := []xtce.File{{Name: "xtce.xml", Data: text}}
	if m.first, err = registry.Build(files, decode.Options{ReceiveTime: true}); err != nil {
		return nil, err
	}
	m.second, err = registry.Build(files, decode.Options{ReceiveTime: true, RoundIntegers: true})
	return m, err
}

// fill archives the packets over and over, ten a second, with their values by the first version.
func (m *mission) fill(ctx context.Context, dir string, samples int64) (archived int64, err error) {
	archive := store.New(objects.Folder(dir), memoryBytes)
	packets, packetsErr := archive.Open(ctx, store.ShardID{Kind: store.Packets})
	values, valuesErr := archive.Open(ctx, store.ShardID{Kind: store.Values})
	if err := errors.Join(packetsErr, valuesErr); err != nil {
		return 0, err
	}
	defer packets.Close()
	defer values.Close()
	decoder, decoded := m.first.Plan.NewDecoder(), &record.Values{}
	for n := int64(0); archived < samples && err == nil; n++ {
		data := m.packets[n%int64(len(m.packets))]
		header := &bus.Header{ID: bus.ID{Stream: 1, Ordinal: uint64(n)}, Received: tai.J2000 + tai.Time(n)*1e8, Database: m.first.Name}
		decoder.Decode(data, header.Received, decoded)
		decoded.PacketHash, archived = xxhash.Sum64(data), archived+int64(len(decoded.IDs))
		err = errors.Join(ctx.Err(),
			packets.Write(ctx, store.Position{}, func(b store.Batch) error {
				b.AddPacket(spacecraft, header, store.Route{APID: uint32(packet.APID(data)), Sequence: n}, data)
				return nil
			}),
			values.Write(ctx, store.Position{}, func(b store.Batch) error {
				b.AddValues(spacecraft, header, m.first.Dictionary, decoded)
				return nil
			}))
	}
	return archived, errors.Join(err, packets.Commit(ctx), values.Commit(ctx))
}
