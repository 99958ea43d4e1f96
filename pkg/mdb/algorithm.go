package mdb

// Algorithm is a MathAlgorithm, if MathOperation is set, or else any of XTCE's
// custom algorithms. One written inside another definition has no QualifiedName.
type Algorithm struct {
	Definition
	MathOperation []MathStep // its result goes to the only output
	OperationName string     // a description

	Language, Text string
	External       []ExternalAlgorithm
	Inputs         []AlgorithmParameter
	Constants      []AlgorithmConstant
	Outputs        []AlgorithmParameter
	HistoryInputs  []HistoryInput // only in a command

	Triggers         *TriggerSet
	TriggerContainer *SequenceContainer
	Priority         int
	Thread           bool
}

// ExternalAlgorithm names code that is kept outside the database.
type ExternalAlgorithm struct{ ImplementationName, AlgorithmLocation string }

// AlgorithmParameter is an input or an output. Name is what the algorithm's
// text calls it, and may be empty.
type AlgorithmParameter struct {
	Name string
	Ref  *ParameterInstanceRef
}

// HistoryInput is an input that Yamcs takes from its record of the command that
// was sent: /yamcs/cmdHist/<Entry>. Its usual Entry is the sequence count.
type HistoryInput struct{ Name, Entry string }

// AlgorithmConstant is a fixed input.
type AlgorithmConstant struct{ Name, Value string }

// TriggerSet says when an algorithm runs.
type TriggerSet struct {
	Name              string
	TriggerRate       int // the most runs in a second; 0, as when it is not stated, is no limit
	OnParameterUpdate []*ParameterInstanceRef
	OnContainerUpdate []*SequenceContainer
	OnPeriodicRate    []float64 // fireRateInSeconds, or XTCE 1.0's TriggerFrequency
	TriggerNames      []string  // XTCE 1.0; a description
}
