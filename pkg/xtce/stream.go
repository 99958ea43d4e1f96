package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func readStream(e element, s *mdb.Stream) {
	s.Kind = mdb.StreamKind(strings.Clone(e.Name()))
	s.BitRateInBPS = e.float("bitRateInBPS", 0)
	s.PCMType = oneOf(e, "pcmType", "NRZL", "NRZL", "NRZM", "NRZS", "BiPhaseL", "BiPhaseM", "BiPhaseS")
	s.Inverted = e.boolean("inverted", false)
	if s.Kind == mdb.CustomStream {
		s.EncodingAlgorithm = readInlineAlgorithm(e.needChild("EncodingAlgorithm"))
		s.DecodingAlgorithm = readInlineAlgorithm(e.needChild("DecodingAlgorithm"))
		s.EncodedStream, s.DecodedStream = e.streamRef("encodedStreamRef"), e.streamRef("decodedStreamRef")
		return
	}
	if content := e.needChild("ContainerRef", "ServiceRef"); content.Name() == "ServiceRef" {
		content.TakeText() // before XTCE 1.3 the element repeats the reference as its text
		s.Service = modelOf[mdb.Service](content.lookup(serviceClass, "serviceRef"))
	} else {
		s.Container = content.containerRef()
	}
	s.Stream = e.child("StreamRef").streamRef("streamRef")

	strategy := e.needChild("SyncStrategy")
	s.Sync = readSyncStrategy(strategy)
	if s.Kind == mdb.FixedFrameStream {
		e.need("frameLengthInBits")
		s.FrameLengthInBits = e.integer("frameLengthInBits", 0, 1)
		s.SyncApertureInBits = e.integer("syncApertureInBits", 0, 0)
		s.Sync.Pattern = readSyncPattern(strategy.needChild("SyncPattern"))
		return
	}
	flag := strategy.needChild("Flag")
	s.Sync.Flag = &mdb.Flag{
		SizeInBits: flag.integer("flagSizeInBits", 6, 1),
		Zeros:      oneOf(flag, "flagBitType", "ones", "ones", "zeros") == "zeros",
	}
}

func readSyncStrategy(e element) *mdb.SyncStrategy {
	s := &mdb.SyncStrategy{
		VerifyToLockGoodFrames:    e.integer("verifyToLockGoodFrames", 4, 0),
		CheckToLockGoodFrames:     e.integer("checkToLockGoodFrames", 1, 0),
		MaxBitErrorsInSyncPattern: e.integer("maxBitErrorsInSyncPattern", 0, 0),
	}
	if invert := e.child("AutoInvert"); invert.Exists() {
		s.AutoInvert = &mdb.AutoInvert{
			BadFramesToAutoInvert: invert.integer("badFramesToAutoInvert", 1024, 0),
			InvertAlgorithm:       readInlineAlgorithm(invert.child("InvertAlgorithm")),
		}
	}
	return s
}

func readSyncPattern(e element) *mdb.SyncPattern {
	e.need("pattern", "patternLengthInBits")
	location := e.integer("bitLocation", 0, -maxCount) // XTCE 1.0
	return &mdb.SyncPattern{
		Pattern:                         e.toBytes("pattern", e.str("pattern", "")),
		Mask:                            e.toBytes("mask", e.str("mask", "")),
		PatternLengthInBits:             e.integer("patternLengthInBits", 0, 1),
		MaskLengthInBits:                e.integer("maskLengthInBits", 0, 1),
		BitLocationFromStartOfContainer: e.integer("bitLocationFromStartOfContainer", location, -maxCount),
	}
}
