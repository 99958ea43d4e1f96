package mdb

import "strconv"

// AlarmLevel is one of XTCE's levels of concern. A greater one is worse.
type AlarmLevel uint8

// The levels. WarningLevel is so named because Warning is a Severity.
const (
	NormalLevel AlarmLevel = iota
	WatchLevel
	WarningLevel
	DistressLevel
	CriticalLevel
	SevereLevel
)

// String returns the level as XTCE spells it.
func (l AlarmLevel) String() string {
	if l > SevereLevel {
		return strconv.Itoa(int(l))
	}
	return [...]string{"normal", "watch", "warning", "distress", "critical", "severe"}[l]
}

// Alarm is a DefaultAlarm or a ContextAlarm of any type.
type Alarm struct {
	Description
	Source         Source
	ContextMatch   *MatchCriteria // nil for a DefaultAlarm
	MinViolations  int            // at least 1
	MinConformance int            // at least 1; the schema's default is filled in
	Off            bool           // the author's disabled="true"

	Conditions  []AlarmCondition
	CustomAlarm *CustomAlarm
	// ChangeConditions (XTCE 1.0) are conditions in which the checked parameter
	// stands for its change per second.
	ChangeConditions []AlarmCondition

	// Numeric and time types.
	StaticRanges *AlarmRanges
	ChangeRanges *ChangeAlarmRanges
	MultiRanges  *AlarmRanges

	// Enumerated and string types. DefaultLevel is for values that no row names.
	Enumerations []EnumerationAlarm
	Strings      []StringAlarm
	DefaultLevel AlarmLevel
}

// AlarmRanges is a set of ranges, each with its level.
type AlarmRanges struct {
	Description
	Source    Source
	Ranges    []AlarmRange
	TimeUnits TimeUnit // time types only
	// AppliesToRaw is XTCE 1.0's appliesToCalibratedValues="false".
	AppliesToRaw bool
}

// AlarmRange raises Level for a value outside the Range or, if Inside is set,
// for one within it.
type AlarmRange struct {
	Range
	Level  AlarmLevel
	Inside bool
}

// ChangeAlarmRanges applies its ranges to a value's rate of change.
type ChangeAlarmRanges struct {
	AlarmRanges
	PerSample               bool // otherwise per second
	Percentage              bool // otherwise absolute
	SpanOfInterestInSamples int
	SpanOfInterestInSeconds float64
}

// AlarmCondition raises Level while Match holds.
type AlarmCondition struct {
	Level AlarmLevel
	Match *MatchCriteria
}

// CustomAlarm leaves the level to an algorithm.
type CustomAlarm struct {
	Description
	Algorithm *Algorithm
}

// EnumerationAlarm gives the level of a label. Where the file names the state
// by its number, Label holds that state's label.
type EnumerationAlarm struct {
	Level AlarmLevel
	Label string
}

// StringAlarm gives the level of the strings that a regular expression matches.
type StringAlarm struct {
	Level        AlarmLevel
	MatchPattern string
}
