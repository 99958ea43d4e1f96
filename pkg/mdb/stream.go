package mdb

// StreamKind tells streams apart.
type StreamKind string

// The kinds, named as the XTCE elements are.
const (
	FixedFrameStream    StreamKind = "FixedFrameStream"
	VariableFrameStream StreamKind = "VariableFrameStream"
	CustomStream        StreamKind = "CustomStream"
)

// Stream says how frames are found in a run of bits.
type Stream struct {
	Definition
	Kind         StreamKind
	BitRateInBPS float64 // 0 if it is not given
	PCMType      string  // NRZL, NRZM, NRZS, BiPhaseL, BiPhaseM or BiPhaseS
	Inverted     bool

	// Frame streams.
	Container          *SequenceContainer
	Service            *Service
	Stream             *Stream // a connecting stream
	Sync               *SyncStrategy
	FrameLengthInBits  int
	SyncApertureInBits int

	// Custom streams.
	EncodingAlgorithm, DecodingAlgorithm *Algorithm
	EncodedStream, DecodedStream         *Stream
}

// SyncStrategy says how a frame stream gains and keeps lock.
type SyncStrategy struct {
	VerifyToLockGoodFrames    int
	CheckToLockGoodFrames     int
	MaxBitErrorsInSyncPattern int
	AutoInvert                *AutoInvert
	Pattern                   *SyncPattern // fixed frames
	Flag                      *Flag        // variable frames
}

// AutoInvert flips the polarity after too many bad frames.
type AutoInvert struct {
	BadFramesToAutoInvert int
	InvertAlgorithm       *Algorithm
}

// SyncPattern marks each frame of a fixed length.
type SyncPattern struct {
	Pattern, Mask                         []byte
	PatternLengthInBits, MaskLengthInBits int
	BitLocationFromStartOfContainer       int
}

// Flag is the run of equal bits that parts frames of varying length.
type Flag struct {
	SizeInBits int
	Zeros      bool // otherwise ones
}
