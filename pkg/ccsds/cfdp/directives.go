package cfdp

// Directive is the code that starts each PDU but FileData (table 5-4).
type Directive uint8

// The directives that can be acknowledged.
const (
	DirectiveEOF      Directive = 4
	DirectiveFinished Directive = 5
)

const (
	directiveACK       Directive = 6
	directiveMetadata  Directive = 7
	directiveNAK       Directive = 8
	directivePrompt    Directive = 9
	directiveKeepAlive Directive = 12
)

// Metadata opens a transaction (5.2.5).
type Metadata struct {
	Size                        uint64
	SourceName, DestinationName string
	// ClosureRequested asks a class 1 receiver for a Finished PDU. Only Version1 has it.
	ClosureRequested bool
	// Checksum must be Modular in Version0, which has no field for it.
	Checksum Checksum
	Options  []TLV
}

// EOF ends the file's data, or cancels the transaction (5.2.2).
type EOF struct {
	Condition Condition
	Checksum  uint32
	Size      uint64
	// FaultLocation is the entity that cancelled, if the PDU says.
	FaultLocation *uint64
}

// Finished is the receiver's last word (5.2.3).
type Finished struct {
	Condition Condition
	// Incomplete is the delivery code.
	Incomplete bool
	// FileStatus is 0 for discarded on purpose, 1 for rejected by the filestore, 2 for retained and 3 for unreported.
	FileStatus uint8
	// Waypoint says that the PDU is not from the end system. Only Version0 has it.
	Waypoint bool
	// Responses holds the filestore's responses.
	Responses     []TLV
	FaultLocation *uint64
}

// ACK acknowledges an EOF or a Finished PDU (5.2.4).
type ACK struct {
	Of Directive
	// Waypoint repeats that of the Finished PDU.
	Waypoint  bool
	Condition Condition
	// Status is the transaction's: 0 for undefined, 1 for active, 2 for terminated and 3 for unrecognized.
	Status uint8
}

// Range is the bytes from Start up to, but not including, End.
type Range struct{ Start, End uint64 }

// NAK asks for what is missing within Scope (5.2.6). The range 0 to 0 stands for the Metadata PDU.
type NAK struct {
	Scope   Range
	Missing []Range
}

// Prompt asks the receiver for a NAK, or else for a KeepAlive (5.2.7).
type Prompt struct{ KeepAlive bool }

// KeepAlive reports the receiver's progress in bytes (5.2.8).
type KeepAlive struct{ Progress uint64 }

func (m Metadata) write(w *writer) {
	first := flag(m.ClosureRequested, 0x40) | w.bits("checksum type", uint8(m.Checksum), 4)
	if w.Version == Version0 {
		if first != 0 {
			w.failf("CFDP version 0 cannot ask for closure or name a checksum")
		}
		first = flag(!w.RecordBoundaries, 0x80) // the opposite sense to that of version 1's header
	}
	w.bytes(byte(directiveMetadata), first)
	w.size("file size", m.Size)
	w.lv("source file name", []byte(m.SourceName))
	w.lv("destination file name", []byte(m.DestinationName))
	w.tlvs(m.Options)
}

func (r *reader) metadata() (m Metadata) {
	if first := r.octet("flags"); r.Version == Version0 {
		r.RecordBoundaries = first&0x80 == 0
	} else {
		m.ClosureRequested, m.Checksum = first&0x40 != 0, Checksum(first&15)
	}
	m.Size = r.size("file size")
	m.SourceName = string(r.lv("source file name"))
	m.DestinationName = string(r.lv("destination file name"))
	m.Options = r.tlvs()
	return m
}

func (w *writer) condition(c Condition) uint8 { return w.bits("condition code", uint8(c), 4) << 4 }

func (e EOF) write(w *writer) {
	w.bytes(byte(DirectiveEOF), w.condition(e.Condition))
	w.number("checksum", uint64(e.Checksum), 4)
	w.size("file size", e.Size)
	w.faultLocation(e.FaultLocation)
}

func (r *reader) eof() EOF {
	e := EOF{Condition: Condition(r.octet("condition code") >> 4), Checksum: uint32(r.number("checksum", 4)), Size: r.size("file size")}
	var others []TLV
	if e.FaultLocation, others = r.faultLocation(); others != nil {
		r.failf("an EOF PDU cannot have an option of type %d", others[0].Type)
	}
	return e
}

func (f Finished) write(w *writer) {
	if f.Waypoint && w.Version != Version0 {
		w.failf("only CFDP version 0 has waypoints")
	}
	endSystem := w.Version == Version0 && !f.Waypoint
	w.bytes(byte(DirectiveFinished), w.condition(f.Condition)|flag(endSystem, 8)|flag(f.Incomplete, 4)|w.bits("file status", f.FileStatus, 2))
	w.tlvs(f.Responses)
	w.faultLocation(f.FaultLocation)
}

func (r *reader) finished() Finished {
	b := r.octet("condition code")
	f := Finished{Condition: Condition(b >> 4), Waypoint: r.Version == Version0 && b&8 == 0, Incomplete: b&4 != 0, FileStatus: b & 3}
	f.FaultLocation, f.Responses = r.faultLocation()
	return f
}

func (a ACK) write(w *writer) {
	if a.Of != DirectiveEOF && a.Of != DirectiveFinished {
		w.failf("only EOF and Finished PDUs are acknowledged, not directive %d", a.Of)
	}
	if a.Waypoint && (w.Version != Version0 || a.Of != DirectiveFinished) {
		w.failf("only the Finished PDU of CFDP version 0 can come from a waypoint")
	}
	w.bytes(byte(directiveACK), uint8(a.Of)<<4|flag(a.Of == DirectiveFinished && !a.Waypoint, 1),
		w.condition(a.Condition)|w.bits("transaction status", a.Status, 2))
}

func (r *reader) ack() ACK {
	first, second := r.octet("directive code"), r.octet("condition code")
	a := ACK{Of: Directive(first >> 4), Condition: Condition(second >> 4), Status: second & 3}
	if a.Of != DirectiveEOF && a.Of != DirectiveFinished {
		r.failf("it acknowledges directive %d, which is neither EOF nor Finished", a.Of)
	}
	a.Waypoint = r.Version == Version0 && a.Of == DirectiveFinished && first&15 == 0
	return a
}

func (n NAK) write(w *writer) {
	w.bytes(byte(directiveNAK))
	for _, r := range append([]Range{n.Scope}, n.Missing...) {
		w.size("start offset", r.Start)
		w.size("end offset", r.End)
	}
}

func (r *reader) nak() NAK {
	n := NAK{Scope: Range{r.size("scope"), r.size("scope")}}
	for len(r.data) > 0 {
		n.Missing = append(n.Missing, Range{r.size("segment request"), r.size("segment request")})
	}
	return n
}

func (p Prompt) write(w *writer) { w.bytes(byte(directivePrompt), flag(p.KeepAlive, 0x80)) }

func (k KeepAlive) write(w *writer) {
	w.bytes(byte(directiveKeepAlive))
	w.size("progress", k.Progress)
}

func (r *reader) directive() Body {
	switch code := Directive(r.octet("directive code")); code {
	case directiveMetadata:
		return r.metadata()
	case DirectiveEOF:
		return r.eof()
	case DirectiveFinished:
		return r.finished()
	case directiveACK:
		return r.ack()
	case directiveNAK:
		return r.nak()
	case directivePrompt:
		return Prompt{KeepAlive: r.octet("response required")&0x80 != 0}
	case directiveKeepAlive:
		return KeepAlive{Progress: r.size("progress")}
	default:
		r.failf("there is no directive %d", code)
		return nil
	}
}
