package link_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

func Example() {
	config := link.Config{ASM: link.StandardMarker(), FrameType: frame.TM, FrameLength: 223, FECF: true}
	receiver, _ := link.NewReceiver(config, link.Handler{
		Packet: func(f *frame.Frame, p []byte) { fmt.Printf("VC %d, APID %d: %s\n", f.VC, packet.APID(p), p[6:]) },
	})
	transmitter, _ := link.NewTransmitter(config, func(cadu []byte) { _, _ = receiver.Write(cadu) })
	_ = transmitter.Send(2, append(packet.Header{APID: 100, Length: 11}.Append(nil), "hello"...))
	transmitter.Flush()
	// Output: VC 2, APID 100: hello
}

func hexBytes(text string) (data []byte) {
	_, _ = fmt.Sscanf(string(bytes.ReplaceAll([]byte(text), []byte(" "), nil)), "%x", &data)
	return data
}

// The frames are worked out by hand from the standards. TM ones are of spacecraft 1, channel 0.
func TestHandMadeFrames(t *testing.T) {
	const short = "0005c000 0001 aabb" // an 8-byte packet
	for name, c := range map[string]struct {
		kind    frame.Type
		frames  []string
		packets []string
		want    func(link.Report) bool
	}{
		"a secondary header moves the data to offset 10": {
			frame.TM, []string{"0010 0000 9800 03010203" + short}, []string{short}, nil,
		},
		"counts wrap through an idle frame with no loss": {
			frame.TM, []string{"0010 00fe 1800 0005c000", "0010 01ff 1ffe 55555555", "0010 0200 1fff 0005aabb", "0010 0301 1fff ccddeeff"},
			[]string{"0005c000 0005aabb ccddeeff"}, func(r link.Report) bool { return len(r.CounterGapsPerVC) == 0 && r.IdleDataFrames == 1 },
		},
		"a header split over two frames is joined": {
			frame.TM, []string{"0010 0000 1800 0005c000 0006 01020304050607 07ffc0", "0010 0101 1808 000004 5555555555" + short},
			[]string{"0005c000 0006 01020304050607", short}, func(r link.Report) bool { return r.IdlePackets == 1 && r.Bytes.BrokenPackets == 0 },
		},
		"APID 1023 is not idle": {
			frame.TM, []string{"0010 0000 1800 03ffc000000011 07ffc000000022"}, []string{"03ffc000000011"}, nil,
		},
		"encapsulation packets are stepped over": {
			frame.TM, []string{"0010 0000 1800 e0 e10355 e2000005 55 fd0399" + short}, []string{short},
			func(r link.Report) bool { return r.IdlePackets == 3 && r.EncapsulationPackets == 1 },
		},
		"a gap drops the partial packet": {
			frame.TM, []string{"0010 0000 1800 0005c000 0005 01020304", "0010 0303 1802 0506" + short}, []string{short},
			func(r link.Report) bool {
				return r.MissingFramesPerVC[0] == 2 && r.PartialPacketsAtGaps == 1 && r.Bytes.BrokenPackets == 12
			},
		},
		"the pointer wins over a length": {
			frame.TM, []string{"0010 0000 1800 0005c000 0009 01020304", "0010 0101 1802 0506" + short}, []string{short},
			func(r link.Report) bool { return r.PointerMismatches == 1 },
		},
		"foreign frames are dropped": {
			frame.TM, []string{"0020 0000 1800" + short, "4040 0000 0000" + short, "0010 0000 1800" + short}, []string{short},
			func(r link.Report) bool { return r.ForeignFrames == 2 },
		},
		"USLP keeps each MAP's packets apart": {
			frame.USLP, []string{
				"c0001002 0012 01 07 000000 0005c000 0009 0102", "c0001004 0012 01 08 000000" + short, "c0001002 0012 01 09 00ffff 030405060708090a",
			},
			[]string{short, "0005c000 0009 0102030405060708090a"}, nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var stream []byte
			var want [][]byte
			for _, f := range c.frames {
				stream = append(stream, hexBytes(f)...)
			}
			for _, p := range c.packets {
				want = append(want, hexBytes(p))
			}
			got := receive(t, link.Config{FrameType: c.kind, FrameLength: len(stream) / len(c.frames), SCID: new(1)}, stream, 5)
			if !reflect.DeepEqual(got.packets, want) || c.want != nil && !c.want(got.Report) {
				t.Errorf("packets %x, report %+v", got.packets, got.Report)
			}
		})
	}
}

func TestRandomLinksCarryEveryPacket(t *testing.T) {
	for seed := range uint64(*seeds) {
		random := rand.New(rand.NewPCG(seed, 8))
		config := randomConfig(random)
		units, packets := transmit(t, random, config, 30)
		samePackets(t, receive(t, config, slices.Concat(units...), 1+random.IntN(3000)).packets, packets)
	}
}

func TestBareFramesGoOnAfterNoiseAndCuts(t *testing.T) {
	for seed := range uint64(*seeds) {
		random := rand.New(rand.NewPCG(seed, 9))
		config := randomConfig(random)
		config.ASM = nil
		units, _ := transmit(t, random, config, 40)
		want := receive(t, config, slices.Concat(slices.Delete(slices.Clone(units), 25, 26)...), 4096)

		units[25] = units[25][:20+random.IntN(config.FrameLength-50)]
		units[12] = append(units[12], noise(random, 1+random.IntN(50000))...)
		stream := slices.Concat(noise(random, random.IntN(500)), slices.Concat(units...), units[0][:30])
		got := receive(t, config, stream, len(stream))
		if got.FramesHash != want.FramesHash {
			t.Errorf("seed %d: %d frames, want %d, with\n%s", seed, got.FramesAccepted, want.FramesAccepted, describe(config))
		}
		if other := receive(t, config, stream, 1+random.IntN(50)); !reflect.DeepEqual(other, got) {
			t.Errorf("seed %d: small writes give %+v, not %+v", seed, other.Report, got.Report)
		}
	}
}

func TestADatagramIsAFreshStart(t *testing.T) {
	config := link.Config{FrameType: frame.AOS, FrameLength: 100, SCID: new(7)}
	units, want := transmit(t, rand.New(rand.NewPCG(1, 10)), config, 20)
	var got [][]byte
	r, _ := link.NewReceiver(config, link.Handler{Packet: func(_ *frame.Frame, p []byte) { got = append(got, slices.Clone(p)) }})
	for _, unit := range units {
		for _, datagram := range [][]byte{unit[:40], unit} {
			_, _ = r.Write(datagram)
			r.Flush()
		}
	}
	samePackets(t, got, want)
	if lost := r.Report().Bytes.Unsynchronized; lost != uint64(40*len(units)) {
		t.Errorf("%d bytes lost", lost)
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	for key, spoil := range map[string]func(*link.Config){
		"frame_type":      func(c *link.Config) { c.FrameType = "tc" },
		"frame_length":    func(c *link.Config) { c.FrameLength = 1264 },
		"rs.interleave":   func(c *link.Config) { c.RS.Interleave = 9 },
		"rs.virtual_fill": func(c *link.Config) { c.RS.VirtualFill = -1 },
		"scid":            func(c *link.Config) { c.SCID = new(256) },
		"packet_vcs":      func(c *link.Config) { c.PacketVCs = []int{64} },
		"cadu_length":     func(c *link.Config) { c.CADULength = 1260 },
		"insert_zone":     func(c *link.Config) { c.FrameType, c.InsertZone = frame.TM, 2 },
	} {
		config := codedConfig()
		spoil(&config)
		if err, ok := errors.AsType[*link.ConfigError](config.Validate()); !ok || err.Key != key {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestReceivingAllocatesNothing(t *testing.T) {
	for _, config := range []link.Config{codedConfig(), {FrameType: frame.TM, FrameLength: 500, Randomized: true}} {
		units, _ := transmit(t, rand.New(rand.NewPCG(1, 11)), config, 100)
		stream := slices.Concat(units...)
		r, _ := link.NewReceiver(config, link.Handler{Packet: func(*frame.Frame, []byte) {}, Gap: func(link.Gap) {}})
		if n := testing.AllocsPerRun(5, func() { _, _ = r.Write(stream) }); n > 0 {
			t.Errorf("%v allocations with\n%s", n, describe(config))
		}
	}
}

func BenchmarkReceiver(b *testing.B) {
	units, _ := transmit(b, rand.New(rand.NewPCG(1, 12)), codedConfig(), 1000)
	stream := slices.Concat(units...)
	r, _ := link.NewReceiver(codedConfig(), link.Handler{Packet: func(*frame.Frame, []byte) {}})
	b.SetBytes(int64(len(stream)))
	for b.Loop() {
		_, _ = r.Write(stream)
	}
}

func FuzzReceiver(f *testing.F) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 13))
		units, _ := transmit(f, random, randomConfig(random), 4)
		f.Add(seed, slices.Concat(units...))
	}
	f.Fuzz(func(t *testing.T, seed uint64, data []byte) {
		config := randomConfig(rand.New(rand.NewPCG(seed, 13)))
		if whole, pieces := receive(t, config, data, len(data)+1), receive(t, config, data, 7); !reflect.DeepEqual(whole, pieces) {
			t.Errorf("one write gives %+v, small ones %+v", whole.Report, pieces.Report)
		}
	})
}
