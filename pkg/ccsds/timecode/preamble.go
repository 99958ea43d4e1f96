package timecode

// The first byte of a P-field (CCSDS 301.0-B, 3.2.2 and 3.3.2).
const (
	extended       = 0x80
	codeMask       = 0x70
	cucCCSDSEpoch  = 0x10
	cucAgencyEpoch = 0x20
	cdsCode        = 0x40
	cdsAgencyEpoch = 0x08
)

func (f *Field) preambleLength() int {
	switch {
	case !f.PField:
		return 0
	case f.Code == CUC && (f.coarse() > 4 || f.Fine > 3):
		return 2
	}
	return 1
}

// readPreamble gives f the form that a P-field states, and returns what follows. It returns
// nil for another kind of code, and for an agency's epoch if f has none.
func (f *Field) readPreamble(code []byte) []byte {
	first, rest := code[0], code[1:]
	var agency bool
	switch kind := first & codeMask; {
	case f.Code == CUC && (kind == cucCCSDSEpoch || kind == cucAgencyEpoch):
		agency, f.Coarse, f.Fine = kind == cucAgencyEpoch, int(first>>2&3)+1, int(first&3)
		if first&extended != 0 {
			if len(rest) == 0 || rest[0]&extended != 0 {
				return nil
			}
			f.Coarse, f.Fine, rest = f.Coarse+int(rest[0]>>5&3), f.Fine+int(rest[0]>>2&7), rest[1:]
		}
	case f.Code == CDS && kind == cdsCode && first&extended == 0 && first&3 != 3:
		agency, f.Coarse, f.Fine = first&cdsAgencyEpoch != 0, 2+int(first>>2&1), 2*int(first&3)
	default:
		return nil
	}
	if !agency {
		f.Epoch = Epoch{}
	} else if f.Epoch == (Epoch{}) {
		return nil
	}
	return rest
}

func (f *Field) putPreamble(code []byte) {
	agency := f.Epoch != Epoch{}
	if f.Code == CDS {
		code[0] = byte(cdsCode | (f.coarse()-2)<<2 | f.Fine/2)
		if agency {
			code[0] |= cdsAgencyEpoch
		}
		return
	}
	coarse, fine, kind := min(f.coarse(), 4), min(f.Fine, 3), cucCCSDSEpoch
	if agency {
		kind = cucAgencyEpoch
	}
	code[0] = byte(kind | (coarse-1)<<2 | fine)
	if f.preambleLength() == 2 {
		code[0] |= extended
		code[1] = byte((f.coarse()-coarse)<<5 | (f.Fine-fine)<<2)
	}
}
