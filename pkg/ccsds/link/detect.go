package link

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const (
	// SampleSize is the most that Detect looks at.
	SampleSize = 4 << 20
	// MaxLeadIn is how far DetectStream searches for the first frames.
	MaxLeadIn = 256 << 20

	enoughFrames = 20 // below this, a rare channel or a chance match is likely
)

// The ways in which Detect finds no settings.
var (
	ErrNoFrames    = errors.New("found no TM, AOS or USLP frames")
	ErrBarePackets = errors.New("holds bare space packets, not frames")
)

// Detection is what Detect made of a capture.
type Detection struct {
	Config Config
	Doubts []Doubt
	Frames int // that the settings rest on
	// Skipped is how many bytes of lead-in DetectStream read and did not keep.
	Skipped int64

	start    int      // roughly where the frames begin in the sample
	coverage int      // roughly how many of its bytes they explain
	weight   float64  // how many independent checks agree
	otherVCs Channels // seen to carry no packets
}

// Doubt says why the capture does not settle a setting.
type Doubt struct {
	Key    string `json:"key"`
	Reason string `json:"reason"`
}

func (d *Detection) doubt(key, format string, args ...any) {
	if !slices.ContainsFunc(d.Doubts, func(other Doubt) bool { return other.Key == key }) {
		d.Doubts = append(d.Doubts, Doubt{key, fmt.Sprintf(format, args...)})
	}
}

// Detect finds a link's settings from the first SampleSize bytes of a capture.
// Its error wraps ErrNoFrames or is ErrBarePackets.
func Detect(sample []byte) (Detection, error) {
	sample = sample[:min(len(sample), SampleSize)]
	if len(sample) == 0 {
		return Detection{}, fmt.Errorf("%w: it is empty", ErrNoFrames)
	}
	best, markers := detectMarked(sample, knownMarkers())
	if best == nil || best.coverage < len(sample)/2 {
		// Markers can also be cargo, in bare frames or packets.
		if splitsIntoPackets(sample[:min(len(sample), SampleSize/8)], 0) {
			return Detection{}, ErrBarePackets
		}
		if bare := detectBare(sample); bare != nil && (best == nil || bare.coverage > 2*best.coverage) {
			best = bare
		}
	}
	switch {
	case best != nil:
	case markers > 2:
		return Detection{}, fmt.Errorf("%w behind its %d sync markers; they may be turbo or LDPC coded, or randomised in another way", ErrNoFrames, markers)
	case splitsIntoPackets(sample[:min(len(sample), SampleSize/8)], 0.5):
		return Detection{}, ErrBarePackets
	default:
		return Detection{}, fmt.Errorf("%w: no sync markers, and no frame headers at a steady distance", ErrNoFrames)
	}
	if len(sample) == SampleSize {
		best.keepUnseenChannels()
	}
	if best.Frames < enoughFrames {
		best.doubt("scid", "seen in only %d frames", best.Frames)
	}
	return *best, nil
}

// splitsIntoPackets reports whether packets with running counts fill a sample,
// but for a share of noise and a cut tail.
func splitsIntoPackets(sample []byte, noise float64) bool {
	counts := map[uint16]uint16{}
	var packets, repeats, steps, lost int
	splitter := packet.NewSplitter(0, func(p []byte) {
		packets++
		if last, seen := counts[packet.APID(p)]; seen {
			repeats++
			if (packet.Count(p)-last)%packet.CountModulus == 1 {
				steps++
			}
		}
		counts[packet.APID(p)] = packet.Count(p)
	})
	splitter.OnLoss = func(loss packet.Loss) {
		if loss.Kind == packet.Noise {
			lost += int(loss.Length)
		}
	}
	_, _ = splitter.Write(sample)
	splitter.Flush()
	if splitter.Stats().LostBytes == 0 && packets > 0 {
		return true
	}
	return steps >= 2 && 4*steps >= repeats && float64(lost) <= noise*float64(len(sample))
}

// DetectStream is Detect for a capture that may start with up to MaxLeadIn
// bytes of noise. It returns a reader of the capture from Detection.Skipped on.
func DetectStream(capture io.Reader) (Detection, io.Reader, error) {
	const overlap = SampleSize / 4
	sample := make([]byte, 0, SampleSize)
	var skipped int64
	for {
		n, err := io.ReadFull(capture, sample[len(sample):SampleSize])
		sample = sample[:len(sample)+n]
		ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !ended {
			return Detection{}, nil, err
		}
		found, err := Detect(sample)
		// Frames that begin late in the sample are judged again, with more of them.
		if err == nil && (ended || found.start < SampleSize-overlap/2) {
			found.Skipped = skipped
			if ended {
				return found, bytes.NewReader(sample), nil
			}
			return found, io.MultiReader(bytes.NewReader(sample), capture), nil
		}
		if ended || errors.Is(err, ErrBarePackets) {
			return Detection{}, nil, err
		}
		if err != nil && skipped+SampleSize >= MaxLeadIn {
			return Detection{}, nil, fmt.Errorf("%w (in the first %d MiB)", err, MaxLeadIn>>20)
		}
		sample = sample[:copy(sample, sample[SampleSize-overlap:])]
		skipped += SampleSize - overlap
	}
}

// YAML returns the settings as the lines of a link file, each after indent,
// with each doubt as a comment.
func (d Detection) YAML(indent string) string {
	var text strings.Builder
	line := func(key string, value any) {
		fmt.Fprintf(&text, "%s%s: %v", indent, key, value)
		for _, doubt := range d.Doubts {
			if doubt.Key == key {
				fmt.Fprintf(&text, "  # uncertain: %s", doubt.Reason)
			}
		}
		text.WriteByte('\n')
	}
	c := d.Config
	asm, rs, scid := "null", "null", "null"
	if len(c.ASM) > 0 {
		asm = fmt.Sprintf(`"%x"`, []byte(c.ASM))
	}
	if c.RS != nil {
		rs = fmt.Sprintf("{interleave: %d, virtual_fill: %d, dual_basis: %t}", c.RS.Interleave, c.RS.VirtualFill, c.RS.DualBasis)
	}
	if c.SCID != nil {
		scid = strconv.Itoa(*c.SCID)
	}
	line("asm", asm)
	line("frame_type", c.FrameType)
	line("frame_length", c.FrameLength)
	line("randomized", c.Randomized)
	line("rs", rs)
	line("fecf", c.FECF)
	if c.CRC32 {
		line("crc32", true)
	}
	line("ocf", c.OCF)
	line("insert_zone", c.InsertZone)
	line("fhec", c.FHEC)
	line("scid", scid)
	if c.PacketVCs != nil {
		line("packet_vcs", strings.ReplaceAll(fmt.Sprint([]int(c.PacketVCs)), " ", ", "))
	}
	return text.String()
}
