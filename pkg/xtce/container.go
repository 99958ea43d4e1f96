package xtce

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func readContainer(e element, c *mdb.SequenceContainer) {
	c.Abstract = e.boolean("abstract", false)
	c.IdlePattern = e.str("idlePattern", "")
	if base := e.child("BaseContainer"); base.Exists() {
		c.BaseContainer = base.containerPart()
		restriction := base.child("RestrictionCriteria")
		c.RestrictionCriteria = readOptionalCriteria(restriction)
		c.NextContainer = restriction.child("NextContainer").containerRef()
	}
	if rate := e.child("DefaultRateInStream"); rate.Exists() {
		c.DefaultRateInStream = readRate(rate, nil)
	}
	for rate := range e.child("RateInStreamSet").each("RateInStream") {
		c.RatesInStream = append(c.RatesInStream, readRate(rate, rate.streamRef("streamRef")))
	}
	if binary := e.child("BinaryEncoding"); binary.Exists() {
		c.BinaryEncoding = &mdb.DataEncoding{Kind: mdb.BinaryEncoding}
		readLayout(binary, c.BinaryEncoding)
		readBinaryEncoding(binary, c.BinaryEncoding)
	}
	for item := range e.child("EntryList").each() {
		entry := &mdb.Entry{Source: item.source()}
		if e.what != commandClass {
			item.scope = e.within(entry.Source, entryClass, &entry.Disabled)
		}
		if readEntry(item, entry) {
			c.Entries = append(c.Entries, entry)
		}
		if item.scope != e.scope && item.parts != nil {
			e.parts = &link{item.scope, e.parts}
		}
	}
}

func readRate(e element, stream *mdb.Stream) *mdb.RateInStream {
	return &mdb.RateInStream{
		Source:             e.source(),
		Stream:             stream,
		PerContainerUpdate: oneOf(e, "basis", "", "perSecond", "perContainerUpdate") == "perContainerUpdate",
		MinimumValue:       e.optionalFloat("minimumValue"),
		MaximumValue:       e.optionalFloat("maximumValue"),
	}
}

var entryKinds = []mdb.EntryKind{
	mdb.ParameterRefEntry, mdb.ContainerRefEntry, mdb.ArrayParameterRefEntry, mdb.ParameterSegmentRefEntry,
	mdb.ContainerSegmentRefEntry, mdb.StreamSegmentEntry, mdb.IndirectParameterRefEntry,
}

var commandEntryKinds = append([]mdb.EntryKind{mdb.ArgumentRefEntry, mdb.FixedValueEntry, mdb.ArrayArgumentRefEntry}, entryKinds...)

// readEntry reports whether e takes a place in the container.
func readEntry(e element, entry *mdb.Entry) bool {
	kinds, holder := entryKinds, "a telemetry container or one of a CommandContainerSet"
	if e.what == commandClass {
		kinds, holder = commandEntryKinds, "a command's container"
	}
	for _, kind := range kinds {
		if e.Name() == string(kind) {
			entry.Kind = kind
		}
	}
	if entry.Kind == "" {
		e.Close()
		if isDescriptive(e.Name()) {
			e.warnf("stray", "<%s> is out of place in <EntryList>, and is left out", e.Name())
			return false
		}
		e.faultf("unknown", "<%s> is no entry of %s%s", e.Name(), holder, e.doc.hintAtWord(e.Name(), elementNames))
		return true
	}
	readDescription(e, &entry.Description)
	readPlacement(e, entry)
	switch entry.Kind {
	case mdb.ParameterRefEntry, mdb.ArrayParameterRefEntry, mdb.ParameterSegmentRefEntry:
		if entry.Parameter = modelOf[mdb.Parameter](e.lookup(parameterClass, "parameterRef")); entry.Parameter != nil {
			e.doc.entries = append(e.doc.entries, pendingEntry{e.scope, entry})
		}
	case mdb.ContainerRefEntry, mdb.ContainerSegmentRefEntry:
		entry.Container = e.containerPart()
	case mdb.StreamSegmentEntry:
		entry.Stream = e.streamRef("streamRef")
	case mdb.IndirectParameterRefEntry:
		entry.ParameterInstance = e.needChild("ParameterInstance").instanceRef()
		entry.AliasNameSpace = e.str("aliasNameSpace", "")
	default:
		readCommandEntry(e, entry)
	}
	switch entry.Kind {
	case mdb.ArrayParameterRefEntry, mdb.ArrayArgumentRefEntry:
		entry.Dimensions = readDimensions(e.child("DimensionList"))
		entry.LastEntryForThisArrayInstance = e.boolean("lastEntryForThisArrayInstance", false)
	case mdb.ParameterSegmentRefEntry, mdb.ContainerSegmentRefEntry, mdb.StreamSegmentEntry:
		e.need("sizeInBits")
		entry.Order, entry.SizeInBits = e.integer("order", -1, 0), e.integer("sizeInBits", 0, 1)
	}
	e.finish()
	return true
}

func readPlacement(e element, entry *mdb.Entry) {
	if location := e.child("LocationInContainerInBits"); location.Exists() {
		entry.Location = &mdb.Location{
			Reference: oneOf(location, "referenceLocation", mdb.PreviousEntry, mdb.PreviousEntry, mdb.ContainerStart, mdb.ContainerEnd, mdb.NextEntry),
			Offset:    readIntegerValue(location, -maxCount),
		}
	}
	if repeat := e.child("RepeatEntry"); repeat.Exists() {
		entry.Repeat = &mdb.Repeat{Count: readIntegerValue(repeat.needChild("Count"), 0)}
		if count := entry.Repeat.Count.Fixed; count > maxOccurrences {
			repeat.faultf("limit", "the entry is repeated %d times, and the limit is %d", count, maxOccurrences)
		}
		offset := repeat.child("Offset")
		entry.Repeat.Offset = scaled(offset, readIntegerValue(offset, -maxCount), int64(offset.integer("offsetSizeInBits", 1, 1)))
	}
	entry.IncludeCondition = readOptionalCriteria(e.child("IncludeCondition"))
	entry.TimeAssociation = readTimeAssociation(e.child("TimeAssociation"))
}

type pendingEntry struct {
	*scope
	*mdb.Entry
}

// checkEntries disables the entries whose parameter cannot be laid out in bits.
func (l *loader) checkEntries() {
	for _, e := range l.entries {
		if !*e.disabled {
			checkLayout(e.scope, e.Entry, "parameter", e.Parameter.QualifiedName, e.Parameter.Type)
		}
	}
	l.spreadFaults()
}

// checkLayout makes a fault of an entry whose parameter or argument has no place in bits.
func checkLayout(s *scope, e *mdb.Entry, what, name string, t *mdb.DataType) {
	switch bare := findUnencoded(t, s.doc.unencoded); {
	case bare != nil:
		s.fault(e.Source, "missing", "type %s of %s %s has no encoding", bare.QualifiedName, what, name)
	case (e.Kind == mdb.ArrayParameterRefEntry || e.Kind == mdb.ArrayArgumentRefEntry) && t.Kind != mdb.ArrayType:
		s.fault(e.Source, "value", "%s %s is not an array", what, name)
	case t.Kind == mdb.ArrayType && e.Dimensions == nil && t.Dimensions == nil:
		s.fault(e.Source, "missing", "array %s has no <DimensionList>, here or in its type", name)
	}
}

// findUnencoded returns a type within t that has no encoding, or nil.
func findUnencoded(t *mdb.DataType, known map[*mdb.DataType]*mdb.DataType) *mdb.DataType {
	switch {
	case t.Encoding != nil:
		return nil
	case t.Kind == mdb.ArrayType:
		return findUnencoded(t.ElementType, known)
	case t.Kind != mdb.AggregateType:
		return t
	}
	bare, seen := known[t]
	if !seen {
		for _, member := range t.Members {
			if bare = findUnencoded(member.Type, known); bare != nil {
				break
			}
		}
		known[t] = bare
	}
	return bare
}

func readMessage(e element, m *mdb.Message) {
	m.Match = readCriteria(e.needChild("MatchCriteria"))
	m.Container = e.needChild("ContainerRef", "ContainRef").containerRef()
}

func readService(e element, s *mdb.Service) {
	for ref := range e.child("MessageRefSet").each("MessageRef") {
		var def *definition
		if _, ok := ref.attr("messageRef"); !ok && ref.HasUnreadText() { // XTCE 1.0 leaves the form open
			def = ref.follow(messageClass, ref.text())
		} else {
			def = ref.lookup(messageClass, "messageRef")
		}
		s.Messages = append(s.Messages, modelOf[mdb.Message](def))
	}
	for ref := range e.child("ContainerRefSet").each("ContainerRef") {
		s.Containers = append(s.Containers, ref.containerRef())
	}
}
