package stream

import "math/bits"

// pcmCode says how bits are put on the line.
type pcmCode uint8

const (
	nrzL     pcmCode = iota // 1 is high
	nrzM                    // 1 is a change of level
	nrzS                    // 0 is a change of level
	biPhaseL                // 1 is high then low, and 0 is low then high
	biPhaseM                // each bit starts with a change, and 1 has another in its middle
	biPhaseS                // each bit starts with a change, and 0 has another in its middle
)

var pcmCodes = map[string]pcmCode{
	"": nrzL, "NRZL": nrzL, "NRZM": nrzM, "NRZS": nrzS, "BiPhaseL": biPhaseL, "BiPhaseM": biPhaseM, "BiPhaseS": biPhaseS,
}

const (
	// leadSymbols is how many half-bits are looked at to find where bits begin.
	leadSymbols = 32
	// violationsToSlip in a row move that place. One wrong symbol makes only one.
	violationsToSlip = 3
)

// line is the state of a PCM decoder.
type line struct {
	Level byte // of the last symbol; the line is low before the first
	// Lead holds the first Seen symbols of a bi-phase signal.
	Lead uint32
	Seen int
	// Middle says that the next symbol is the second half of a bit.
	Middle  bool
	Suspect int // violations since the last sign that Middle is right
}

// decode puts the bits that the symbols of p stand for on the tape.
func (r *Receiver) decode(p []byte, from, to int) {
	l, code := &r.state.Line, r.spec.code
	if code == nrzL {
		r.state.Tape.appendBits(p, from, to, r.spec.flip)
		return
	}
	for ; from < to; from++ {
		switch level := bitOf(p, from) ^ r.spec.flip; {
		case code < biPhaseL:
			r.state.Tape.appendBit(level ^ l.Level ^ byte(code-nrzM))
			l.Level = level
		case l.Seen < leadSymbols:
			l.Lead = l.Lead<<1 | uint32(level)
			if l.Seen++; l.Seen == leadSymbols {
				r.decodeLead()
			}
		default:
			r.halfBit(level, false)
		}
	}
}

// decodeLead chooses the phase that breaks the code least, as a capture may
// start in the middle of a bit.
func (r *Receiver) decodeLead() {
	l := &r.state.Line
	if l.Seen == 0 {
		return
	}
	lead := l.Lead << (leadSymbols - l.Seen)
	// From the top, bit i is set if symbols i and i+1 are equal.
	steady := ^(lead ^ lead<<1) &^ (1<<(leadSymbols+1-l.Seen) - 1)
	inside, between := bits.OnesCount32(steady&0xAAAAAAAA), bits.OnesCount32(steady&0x55555555)
	halfFirst := between > inside
	if r.spec.code == biPhaseL {
		halfFirst = inside > between
	}
	for i := range l.Seen {
		level := byte(lead >> (leadSymbols - 1 - i) & 1)
		if i == 0 && halfFirst {
			l.Level = level
		} else {
			r.halfBit(level, i == 0)
		}
	}
}

func (r *Receiver) halfBit(level byte, first bool) {
	l, code := &r.state.Line, r.spec.code
	if mustChange := l.Middle == (code == biPhaseL); level == l.Level && !first {
		if !mustChange {
			l.Suspect = 0
		} else {
			r.stats.CodeViolations++
			if l.Suspect++; l.Suspect == violationsToSlip {
				l.Middle, l.Suspect = !l.Middle, 0
			}
		}
	}
	switch {
	case !l.Middle:
	case code == biPhaseL:
		r.state.Tape.appendBit(l.Level)
	default:
		r.state.Tape.appendBit(level ^ l.Level ^ byte(code-biPhaseM))
	}
	l.Level, l.Middle = level, !l.Middle
}
