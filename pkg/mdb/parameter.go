package mdb

// Parameter is a named value of some type.
type Parameter struct {
	Definition
	Type         *DataType
	InitialValue *string // as written

	DataSource        DataSource
	ReadOnly          bool
	Persistence       bool
	SystemName        string
	ValidityCondition *MatchCriteria
	PhysicalAddresses []*PhysicalAddress
	TimeAssociation   *TimeAssociation
}

// DataSource says where a parameter's values come from.
type DataSource string

// The data sources.
const (
	Telemetered DataSource = "telemetered"
	Derived     DataSource = "derived"
	Constant    DataSource = "constant"
	Local       DataSource = "local"
	Ground      DataSource = "ground"
)

// PhysicalAddress says where on board a parameter lives.
type PhysicalAddress struct {
	SourceName, SourceAddress string
	SubAddress                *PhysicalAddress
}

// TimeAssociation times a sample by a time parameter.
type TimeAssociation struct {
	Source          Source
	Ref             *ParameterInstanceRef
	InterpolateTime bool
	Offset          float64
	Unit            TimeUnit
}

// ParameterInstanceRef names one sample of a parameter, or of a part of it.
// Within a command or an argument type it may name an argument instead.
type ParameterInstanceRef struct {
	Source             Source
	Parameter          *Parameter // nil if Argument is set
	Argument           string     // an argument of the command at hand or, in a type, a member of an aggregate that holds it
	Path               []PathStep // into aggregates and arrays; checked against the type
	Instance           int        // 0 is the latest sample, -1 the one before
	UseCalibratedValue bool
}

// PathStep selects a member of an aggregate or, if Member is empty, an index
// of an array. An array of several dimensions takes one step for each.
type PathStep struct {
	Member string
	Index  int
}
