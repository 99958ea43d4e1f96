package mdb

// SequenceContainer lays out a packet, a frame or a part of one.
type SequenceContainer struct {
	Definition
	Abstract    bool
	IdlePattern string // as written
	Entries     []*Entry

	BaseContainer       *SequenceContainer
	RestrictionCriteria *MatchCriteria // nil always matches
	NextContainer       *SequenceContainer

	DefaultRateInStream *RateInStream
	RatesInStream       []*RateInStream
	BinaryEncoding      *DataEncoding // its Size, if set, is the container's
}

// RateInStream says how often a container is expected.
type RateInStream struct {
	Source                     Source
	Stream                     *Stream // nil for the default rate
	PerContainerUpdate         bool    // otherwise per second
	MinimumValue, MaximumValue *float64
}

// EntryKind tells the entries of a container apart.
type EntryKind string

// The kinds, named as the XTCE elements are.
const (
	ParameterRefEntry         EntryKind = "ParameterRefEntry"
	ArrayParameterRefEntry    EntryKind = "ArrayParameterRefEntry"
	ParameterSegmentRefEntry  EntryKind = "ParameterSegmentRefEntry"
	ContainerRefEntry         EntryKind = "ContainerRefEntry"
	ContainerSegmentRefEntry  EntryKind = "ContainerSegmentRefEntry"
	StreamSegmentEntry        EntryKind = "StreamSegmentEntry"
	IndirectParameterRefEntry EntryKind = "IndirectParameterRefEntry"

	// Only in the containers of commands.
	ArgumentRefEntry      EntryKind = "ArgumentRefEntry"
	ArrayArgumentRefEntry EntryKind = "ArrayArgumentRefEntry"
	FixedValueEntry       EntryKind = "FixedValueEntry"
)

// Entry is one item of a container's EntryList.
type Entry struct {
	Description
	Source Source
	Kind   EntryKind
	// Disabled marks an entry that is faulty or leans on something that is.
	// Its size is unknown, so nothing placed after it can be decoded, in this
	// container or in those that inherit from it or include it.
	Disabled bool

	Location         *Location // nil is straight after the previous entry
	Repeat           *Repeat
	IncludeCondition *MatchCriteria
	TimeAssociation  *TimeAssociation

	Parameter *Parameter         // parameter, array and parameter segment entries
	Container *SequenceContainer // container and container segment entries
	Stream    *Stream            // stream segment entries
	Argument  string             // argument and array argument entries: its name

	// Array entries. With no Dimensions, those of the type apply.
	Dimensions                    []Dimension
	LastEntryForThisArrayInstance bool

	// Segment entries. Order is -1 if it is not given.
	Order, SizeInBits int

	// Fixed value entries send the low SizeInBits bits of BinaryValue, which is
	// big-endian and has just enough bytes for them.
	BinaryValue []byte

	// Indirect entries: the value of ParameterInstance names the parameter.
	ParameterInstance *ParameterInstanceRef
	AliasNameSpace    string
}

// Location is an entry's LocationInContainerInBits.
type Location struct {
	Reference ReferenceLocation
	Offset    IntegerValue
}

// ReferenceLocation is what a Location counts from.
type ReferenceLocation string

// The reference locations.
const (
	PreviousEntry  ReferenceLocation = "previousEntry"
	ContainerStart ReferenceLocation = "containerStart"
	ContainerEnd   ReferenceLocation = "containerEnd"
	NextEntry      ReferenceLocation = "nextEntry"
)

// Repeat makes an entry occur Count times, with Offset bits between them.
type Repeat struct{ Count, Offset IntegerValue }

// Message names a container by a condition.
type Message struct {
	Definition
	Match     *MatchCriteria
	Container *SequenceContainer
}

// Service groups messages or containers.
type Service struct {
	Definition
	Messages   []*Message
	Containers []*SequenceContainer
}
