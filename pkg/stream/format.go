package stream

import (
	"errors"
	"fmt"
	"math/bits"
	"reflect"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// MaxFrameLength is the most bytes in a frame.
const MaxFrameLength = 1 << 18

const (
	maxPatternBits = 1024
	maxFlagBits    = 64
	maxAperture    = 1024
	// maxCount bounds verifyToLockGoodFrames and checkToLockGoodFrames.
	maxCount = 255
	// maxHeldBits bounds the bits that wait for a verdict.
	maxHeldBits = 64 << 20
	maxChain    = 16
	// maxNameLength keeps a name short enough to go with each frame.
	maxNameLength = 1024
)

// BareName is the stream name of bare frames that belong to no XTCE stream.
const BareName = "frames"

// Format is a stream's definition, checked and ready to run. It does not refer
// to the database, and can be shared by any number of Receivers.
type Format struct {
	name string
	code pcmCode
	flip byte

	verify, check int
	autoInvert    int // bad frames before the polarity is changed; 0 is never

	// Fixed frames. Places are in bits from the frame's start. Bare frames have no pattern.
	length, aperture int64
	pattern          []patternWord
	patternEnd       int64
	maxErrors        int
	containerAt      int64
	payloadAt        int // in the container, where the connecting stream's bits start

	// Variable frames.
	flagSize int
	flagBit  byte

	next *Format
}

// patternWord is up to wordBits of a sync pattern.
type patternWord struct {
	at          int64
	size        int
	value, mask uint64
}

// Name returns the name that the stream's frames carry.
func (f *Format) Name() string { return f.name }

// FrameBits returns the length of a fixed frame, and 0 if frames vary.
func (f *Format) FrameBits() int { return int(f.length) }

// Equal reports whether two formats find the same frames.
func (f *Format) Equal(other *Format) bool { return reflect.DeepEqual(f, other) }

// Bare returns the format of frames of one length in bytes, laid back to back
// with nothing to search for. They carry the given stream name.
func Bare(name string, length int) (*Format, error) {
	if length < 1 || length > MaxFrameLength {
		return nil, fmt.Errorf("a frame has from 1 to %d bytes, not %d", MaxFrameLength, length)
	}
	return &Format{name: name, length: 8 * int64(length)}, checkName(name)
}

// Compile checks one of a database's streams, and those that it feeds.
func Compile(db *mdb.Database, s *mdb.Stream) (*Format, error) {
	var first *Format
	var chain []*mdb.Stream
	for link := &first; s != nil; s = Feeds(s) {
		if slices.Contains(chain, s) || len(chain) == maxChain {
			return nil, fmt.Errorf("stream %s feeds streams that go round in a circle, or more than %d deep", chain[0].Name, maxChain)
		}
		f, err := compile(s)
		if err != nil {
			return nil, fmt.Errorf("stream %s %w", s.Name, err)
		}
		f.name = Name(db, s)
		if err := checkName(f.name); err != nil {
			return nil, err
		}
		chain, *link, link = append(chain, s), f, &f.next
	}
	return first, nil
}

func checkName(name string) error {
	if name == "" || len(name) > maxNameLength {
		return fmt.Errorf("the stream name %.40q must have from 1 to %d bytes", name, maxNameLength)
	}
	return nil
}

// Feeds returns the frame stream that takes the contents of a stream's frames, or nil.
func Feeds(s *mdb.Stream) *mdb.Stream {
	if s.Stream == nil || s.Stream.Kind == mdb.CustomStream {
		return nil
	}
	return s.Stream
}

func compile(s *mdb.Stream) (*Format, error) {
	code, known := pcmCodes[s.PCMType]
	switch {
	case s.Kind == mdb.CustomStream && s.DecodedStream != nil:
		return nil, fmt.Errorf("is a CustomStream, which needs outside code; decode it first, and give the result to stream %s", s.DecodedStream.Name)
	case s.Kind == mdb.CustomStream:
		return nil, errors.New("is a CustomStream, which needs outside code")
	case s.Disabled || s.Sync == nil || s.Sync.Pattern == nil && s.Sync.Flag == nil:
		return nil, errors.New("is disabled by a fault in its definition")
	case !known:
		return nil, fmt.Errorf("has the unknown pcmType %q", s.PCMType)
	}
	sync := s.Sync
	f := &Format{code: code, verify: sync.VerifyToLockGoodFrames, check: sync.CheckToLockGoodFrames}
	if min(f.verify, f.check) < 0 || max(f.verify, f.check) > maxCount {
		return nil, fmt.Errorf("must have verifyToLockGoodFrames and checkToLockGoodFrames from 0 to %d", maxCount)
	}
	if s.Inverted {
		f.flip = 1
	}
	if sync.AutoInvert != nil && sync.AutoInvert.InvertAlgorithm == nil {
		f.autoInvert = min(max(sync.AutoInvert.BadFramesToAutoInvert, 1), maxHeldBits)
	}
	if sync.Pattern != nil {
		return f, f.setPattern(s)
	}
	if f.flagSize = sync.Flag.SizeInBits; f.flagSize < 2 || f.flagSize > maxFlagBits {
		return nil, fmt.Errorf("has a flag of %d bits; it must have from 2 to %d", f.flagSize, maxFlagBits)
	}
	if !sync.Flag.Zeros {
		f.flagBit = 1
	}
	return f, nil
}

func (f *Format) setPattern(s *mdb.Stream) error {
	p := s.Sync.Pattern
	size, location := int64(p.PatternLengthInBits), int64(p.BitLocationFromStartOfContainer)
	f.length, f.aperture, f.maxErrors = int64(s.FrameLengthInBits), int64(s.SyncApertureInBits), s.Sync.MaxBitErrorsInSyncPattern
	at := max(location, 0)
	f.containerAt, f.patternEnd = max(-location, 0), at+size
	switch {
	case f.length < 1 || f.length > 8*MaxFrameLength:
		return fmt.Errorf("has frames of %d bits; they must have from 1 to %d", f.length, 8*MaxFrameLength)
	case size < 1 || size > maxPatternBits:
		return fmt.Errorf("has a sync pattern of %d bits; it must have from 1 to %d", size, maxPatternBits)
	case f.patternEnd > f.length || f.containerAt >= f.length:
		return fmt.Errorf("has a sync pattern of %d bits at bit %d, which does not fit a frame of %d bits", size, location, f.length)
	case f.aperture < 0 || f.aperture > min(maxAperture, (f.length-1)/2):
		return fmt.Errorf("has a sync aperture of %d bits; it must be less than half a frame, and at most %d", f.aperture, maxAperture)
	case int64(max(f.verify, f.check))*f.length > maxHeldBits:
		return fmt.Errorf("would hold more than %d bits to verify or check its frames", maxHeldBits)
	}
	if location <= 0 {
		f.payloadAt = int(max(size+location, 0))
	}
	maskSize := 8 * len(p.Mask)
	if maskSize > 0 && p.MaskLengthInBits > 0 {
		maskSize = p.MaskLengthInBits
	}
	compared := 0
	for left := int(size); left > 0; {
		word := patternWord{at: f.patternEnd - int64(left), size: min(left, wordBits)}
		for range word.size {
			left--
			word.value, word.mask = word.value<<1|fromRight(p.Pattern, left), word.mask<<1|1
			if left < maskSize {
				word.mask &^= 1 ^ fromRight(p.Mask, left)
			}
		}
		f.pattern, compared = append(f.pattern, word), compared+bits.OnesCount64(word.mask)
	}
	if f.maxErrors < 0 || f.maxErrors >= compared {
		return fmt.Errorf("allows %d bit errors in a sync pattern of which %d bits are compared, so anything would match", f.maxErrors, compared)
	}
	return nil
}

// fromRight counts from the last bit, since XTCE cuts patterns and masks from the left.
func fromRight(p []byte, n int) uint64 {
	if n >= 8*len(p) {
		return 0
	}
	return uint64(bitOf(p, 8*len(p)-1-n))
}
