package link_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

var seeds = flag.Int("seeds", 40, "random links for each property test")

func codedConfig() link.Config {
	return link.Config{
		ASM: link.StandardMarker(), FrameType: frame.AOS, FrameLength: 1100, Randomized: true,
		RS: &link.RS{Interleave: 5, VirtualFill: 3, DualBasis: true}, SCID: new(163),
	}
}

func randomConfig(random *rand.Rand) link.Config {
	either := func() bool { return random.IntN(2) == 0 }
	c := link.Config{
		FrameType:   []frame.Type{frame.TM, frame.AOS, frame.USLP}[random.IntN(3)],
		FrameLength: 100 + random.IntN(1900), Randomized: either(), FECF: either(), OCF: either(),
	}
	c.SCID = new(random.IntN(c.FrameType.MaxSCID() + 1))
	if either() {
		c.ASM = link.StandardMarker()
	}
	if either() {
		c.RS = &link.RS{Interleave: 1 + random.IntN(8), VirtualFill: random.IntN(2) * random.IntN(120), DualBasis: either()}
		c.FrameLength = c.RS.Interleave * (223 - c.RS.VirtualFill)
	}
	if c.FrameType != frame.TM && either() {
		c.InsertZone = 1 + random.IntN(30)
	}
	c.FHEC = c.FrameType == frame.AOS && either()
	c.CRC32 = c.FrameType == frame.USLP && c.FECF && either()
	return c
}

func noise(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

// skew delays a stream by some bits, and perhaps inverts it.
func skew(stream []byte, bits int, invert bool) []byte {
	out := make([]byte, len(stream)+1)
	for i, b := range stream {
		if invert {
			b = ^b
		}
		out[i] |= b >> bits
		out[i+1] = b << (8 - bits)
	}
	return out
}

// transmit sends about so many frames of packets on up to three channels, with idle frames between.
func transmit(t testing.TB, random *rand.Rand, config link.Config, frames int) (units, packets [][]byte) {
	t.Helper()
	tx, err := link.NewTransmitter(config, func(unit []byte) { units = append(units, slices.Clone(unit)) })
	if err != nil {
		t.Fatal(err)
	}
	channels, longest, zeros := 1+random.IntN(3), 20+random.IntN(2*config.FrameLength), random.IntN(3) == 0
	var counts [3]uint16
	for len(units) < frames {
		vc := random.IntN(channels)
		header := packet.Header{APID: uint16(100 + vc), Flags: packet.Unsegmented, Count: counts[vc], Length: packet.MinLength + random.IntN(longest)}
		counts[vc]++
		data := noise(random, header.Length-packet.HeaderLength)
		if zeros {
			clear(data)
		}
		packets = append(packets, append(header.Append(nil), data...))
		tx.InsertZone = noise(random, config.InsertZone)
		before := len(units)
		if err := tx.Send(vc, packets[len(packets)-1]); err != nil {
			t.Fatal(err)
		}
		if len(units) > before && random.IntN(5) == 0 {
			tx.Idle()
		}
	}
	tx.Flush()
	return units, packets
}

// samePackets allows for channels overtaking each other.
func samePackets(t *testing.T, got, want [][]byte) {
	t.Helper()
	byAPID := func(a, b []byte) int { return int(packet.APID(a)) - int(packet.APID(b)) }
	slices.SortStableFunc(got, byAPID)
	slices.SortStableFunc(want, byAPID)
	if !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("the %d packets received are not the %d sent", len(got), len(want))
	}
}
