package link_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

func describe(c link.Config) string { return link.Detection{Config: c}.YAML("  ") }

func TestDetectsTheCaptures(t *testing.T) {
	forEachCapture(t, func(t *testing.T, c capture) {
		found, err := link.Detect(c.data)
		if err != nil {
			t.Fatal(err)
		}
		want := c.Link
		want.CADULength, want.MarkerErrors, want.PacketVCs = 0, nil, found.Config.PacketVCs
		if !reflect.DeepEqual(found.Config, want) {
			t.Fatalf("found\n%swant\n%s", found.YAML("  "), describe(want))
		}
		c.check(t, receive(t, found.Config, c.data, len(c.data)))

		var pasted link.Config
		if err := yaml.Unmarshal([]byte(found.YAML("")), &pasted); err != nil || !reflect.DeepEqual(pasted, found.Config) {
			t.Errorf("%s reads back as %+v, %v", found.YAML(""), pasted, err)
		}
	})
}

// Real frames of every mission, in pieces and behind other codings, stand in for captures not met before.
func TestDetectsPiecesOfTheCaptures(t *testing.T) {
	forEachCapture(t, func(t *testing.T, c capture) {
		unit := c.Link.UnitLength()
		if len(c.data) < 55*unit || len(c.Link.ASM) > 0 {
			return
		}
		random := rand.New(rand.NewPCG(1, 7))
		for round := range *seeds / 12 {
			from := random.IntN(len(c.data)/unit-54) * unit
			piece := slices.Clone(c.data[from : from+55*unit])
			want := c.Link
			want.Randomized = round%3 == 2
			if round%2 == 1 {
				want.ASM = link.StandardMarker()
			}
			var stream []byte
			for f := range slices.Chunk(piece, unit) {
				if want.Randomized {
					coding.Randomize(f)
				}
				stream = append(append(stream, want.ASM...), f...)
			}
			found, err := link.Detect(stream[random.IntN(2)*random.IntN(unit):])
			want.PacketVCs = found.Config.PacketVCs
			if err != nil || !reflect.DeepEqual(found.Config, want) {
				t.Errorf("from byte %d: %v; found\n%swant\n%s", from, err, found.YAML("  "), describe(want))
			} else if !reflect.DeepEqual(receive(t, want, stream, unit).packets, receive(t, c.Link, c.data[from:from+55*unit], unit).packets) {
				t.Errorf("from byte %d: other packets with\n%s", from, found.YAML("  "))
			}
		}
	})
}

func TestDetectsRandomLinks(t *testing.T) {
	for seed := range uint64(*seeds) {
		random := rand.New(rand.NewPCG(seed, 2))
		config := randomConfig(random)
		units, _ := transmit(t, random, config, 60)
		stream := noise(random, random.IntN(2)*random.IntN(5000))
		filler := 0
		if len(config.ASM) > 0 && (config.RS != nil || config.FECF) && random.IntN(3) == 0 {
			filler = random.IntN(100)
		}
		for _, unit := range units {
			for range random.IntN(8) {
				if config.RS != nil || config.FECF && random.IntN(40) == 0 {
					unit[random.IntN(len(unit))] ^= 1 << random.IntN(8)
				}
			}
			if random.IntN(15) > 0 {
				stream = append(append(stream, unit...), noise(random, filler)...)
			}
		}
		if len(config.ASM) > 0 {
			stream = skew(stream, random.IntN(8), random.IntN(2) == 0)
		}
		if found, err := link.Detect(stream); err != nil || !reflect.DeepEqual(found.Config, config) {
			t.Errorf("seed %d: %v; found\n%swant\n%s", seed, err, found.YAML("  "), describe(config))
		}
	}
}

func TestDetectsFramesWhoseParityWasBlanked(t *testing.T) {
	config := link.Config{ASM: link.StandardMarker(), FrameType: frame.AOS, FrameLength: 892, SCID: new(157)}
	units, _ := transmit(t, rand.New(rand.NewPCG(1, 3)), config, 60)
	blank := make([]byte, 128)
	if found, err := link.Detect(append(bytes.Join(units, blank), blank...)); err != nil || !reflect.DeepEqual(found.Config, config) {
		t.Errorf("%v; found\n%s", err, found.YAML("  "))
	}
}

func TestDetectsAMarkerOfTheMissionsOwn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	config := codedConfig()
	config.ASM = link.Marker{0xFA, 0xF3, 0x20}
	units, _ := transmit(t, random, config, 60)
	if found, err := link.Detect(slices.Concat(units...)); err != nil || !reflect.DeepEqual(found.Config, config) {
		t.Errorf("%v; found\n%s", err, found.YAML("  "))
	}
}

func TestDetectStreamSkipsALongLeadIn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	units, packets := transmit(t, random, codedConfig(), 60)
	stream := append(noise(random, 7<<20-3000), slices.Concat(units...)...)
	found, rest, err := link.DetectStream(bytes.NewReader(stream))
	if err != nil {
		t.Fatal(err)
	}
	kept, _ := io.ReadAll(rest)
	if found.Skipped == 0 || !bytes.Equal(kept, stream[found.Skipped:]) {
		t.Errorf("skipped %d and kept %d of %d bytes", found.Skipped, len(kept), len(stream))
	}
	samePackets(t, receive(t, found.Config, kept, len(kept)).packets, packets)
}

func TestDetectRefusesWhatHoldsNoFrames(t *testing.T) {
	for name, data := range map[string][]byte{
		"empty":   nil,
		"noise":   noise(rand.New(rand.NewPCG(1, 5)), 1<<20),
		"zeros":   make([]byte, 1<<18),
		"text":    bytes.Repeat([]byte("time,value\n1,2\n"), 5000),
		"markers": bytes.Repeat(link.StandardMarker(), 1<<14),
	} {
		if found, err := link.Detect(data); !errors.Is(err, link.ErrNoFrames) {
			t.Errorf("%s: %v; found\n%s", name, err, found.YAML("  "))
		}
	}
}

func TestDetectKnowsBarePackets(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "corpus", "decode", "*", "packets.bin"))
	for _, path := range paths {
		data := testkit.ReadFile(t, path)
		for _, cut := range []int{0, 11} {
			if found, err := link.Detect(data[cut:]); !errors.Is(err, link.ErrBarePackets) {
				t.Errorf("%s from byte %d: %v; found\n%s", path, cut, err, found.YAML("  "))
			}
		}
	}
}

func FuzzDetect(f *testing.F) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 6))
		units, _ := transmit(f, random, randomConfig(random), 5)
		f.Add(slices.Concat(units...))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if found, err := link.Detect(data); err == nil {
			receive(t, found.Config, data, len(data))
		}
	})
}
