package writer

import "github.com/perigee-ground/perigee/pkg/mdb"

func (w *Writer) stream(s *mdb.Stream) *node {
	n := w.described(string(s.Kind), &s.Description, forAll).
		unless(0, "bitRateInBPS", s.BitRateInBPS).unless("NRZL", "pcmType", s.PCMType).unless(false, "inverted", s.Inverted)
	if s.Kind == mdb.CustomStream {
		return n.set("encodedStreamRef", w.ref(&s.EncodedStream.Definition)).set("decodedStreamRef", w.ref(&s.DecodedStream.Definition)).
			add(w.inputAlgorithm("EncodingAlgorithm", s.EncodingAlgorithm), w.withOutputs(w.withInputs("DecodingAlgorithm", s.DecodingAlgorithm), s.DecodingAlgorithm))
	}
	n.add(w.containerRef("ContainerRef", s.Container))
	if s.Service != nil {
		ref := element("ServiceRef").set("serviceRef", w.ref(&s.Service.Definition))
		if w.version < V13 { // the element repeats the reference as its text
			ref.text = w.ref(&s.Service.Definition)
		}
		n.add(ref)
	}
	if s.Stream != nil {
		n.add(element("StreamRef").set("streamRef", w.ref(&s.Stream.Definition)))
	}
	if s.Kind == mdb.FixedFrameStream {
		n.set("frameLengthInBits", s.FrameLengthInBits).unless(0, "syncApertureInBits", s.SyncApertureInBits)
	}
	return n.add(w.syncStrategy(s.Sync))
}

func (w *Writer) syncStrategy(s *mdb.SyncStrategy) *node {
	n := element("SyncStrategy").unless(4, "verifyToLockGoodFrames", s.VerifyToLockGoodFrames).
		unless(1, "checkToLockGoodFrames", s.CheckToLockGoodFrames).unless(0, "maxBitErrorsInSyncPattern", s.MaxBitErrorsInSyncPattern)
	if invert := s.AutoInvert; invert != nil {
		n.add(element("AutoInvert", w.inputAlgorithm("InvertAlgorithm", invert.InvertAlgorithm)).
			set("badFramesToAutoInvert", w.atLeast(1, "badFramesToAutoInvert", invert.BadFramesToAutoInvert)))
	}
	if p := s.Pattern; p != nil {
		n.add(element("SyncPattern").set("pattern", p.Pattern).set("patternLengthInBits", p.PatternLengthInBits).unless("", "mask", p.Mask).
			unless(0, "maskLengthInBits", p.MaskLengthInBits).unless(0, "bitLocationFromStartOfContainer", p.BitLocationFromStartOfContainer))
	}
	if s.Flag != nil {
		n.add(element("Flag").set("flagSizeInBits", s.Flag.SizeInBits).setIf(s.Flag.Zeros, "flagBitType", "zeros"))
	}
	return n
}
