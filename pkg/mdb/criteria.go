package mdb

// MatchCriteria is a condition. Exactly one of Comparison, All, Any and
// CustomAlgorithm is set.
type MatchCriteria struct {
	Source          Source
	Comparison      *Comparison      // Comparison or Condition
	All             []*MatchCriteria // ComparisonList or ANDedConditions
	Any             []*MatchCriteria // ORedConditions
	CustomAlgorithm *Algorithm
}

// Comparison tests Left against Right or, if that is nil, against Value.
type Comparison struct {
	Left     *ParameterInstanceRef
	Operator Operator
	Right    *ParameterInstanceRef
	Value    string // as written; Left's type and UseCalibratedValue say how to read it
}

// Operator is a comparison operator.
type Operator string

// The comparison operators.
const (
	Equal          Operator = "=="
	NotEqual       Operator = "!="
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="
)
