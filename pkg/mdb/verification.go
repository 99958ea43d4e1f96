package mdb

import "time"

// TransmissionConstraint must be true for its command to be sent.
type TransmissionConstraint struct {
	Source      Source
	Match       *MatchCriteria
	TimeOut     time.Duration // how long to wait for it to become true; 0 is not at all
	Suspendable bool
	// ArgumentRestrictions (XTCE 1.3) limit it to commands whose arguments have all these values.
	ArgumentRestrictions []ArgumentAssignment
}

// ConsequenceLevel says how much harm a command can do.
type ConsequenceLevel string

// The levels of XTCE 1.2, and the two of XTCE 1.1 that it has no word for. The
// older none, distress and severe are read as normal, vital and forbidden.
const (
	NormalConsequence    ConsequenceLevel = "normal"
	WatchConsequence     ConsequenceLevel = "watch"
	WarningConsequence   ConsequenceLevel = "warning"
	VitalConsequence     ConsequenceLevel = "vital"
	CriticalConsequence  ConsequenceLevel = "critical"
	ForbiddenConsequence ConsequenceLevel = "forbidden"
	User1Consequence     ConsequenceLevel = "user1"
	User2Consequence     ConsequenceLevel = "user2"
)

// Significance warns of what a command can do.
type Significance struct {
	Source            Source
	ConsequenceLevel  ConsequenceLevel
	ReasonForWarning  string
	SpaceSystemAtRisk string // as written; a description
}

// ContextSignificance applies while its ContextMatch holds.
type ContextSignificance struct {
	ContextMatch *MatchCriteria
	Significance *Significance
}

// VerifierStage is a step in a command's life.
type VerifierStage string

// The stages in their order, spelt as in XTCE's VerifierEnumerationType.
const (
	Release            VerifierStage = "release" // has no verifier
	TransferredToRange VerifierStage = "transferredToRange"
	SentFromRange      VerifierStage = "sentFromRange"
	Received           VerifierStage = "received"
	Accepted           VerifierStage = "accepted"
	Queued             VerifierStage = "queued"
	Executing          VerifierStage = "executing"
	Complete           VerifierStage = "complete"
	Failed             VerifierStage = "failed"
)

// Interlock holds back the next command until this one has reached a stage.
type Interlock struct {
	Source                         Source
	ScopeToSpaceSystem             *SpaceSystem // whose commands wait; nil if none is named
	VerificationToWaitFor          VerifierStage
	VerificationProgressPercentage *float64 // for Executing
	Suspendable                    bool
}

// CommandVerifier tells from telemetry that a command has reached a stage.
// Exactly one of Match, Container and ValueChange is set. A CustomAlgorithm is a Match.
type CommandVerifier struct {
	Description
	Source Source
	Stage  VerifierStage

	Match       *MatchCriteria
	Container   *SequenceContainer // passes when one arrives
	ValueChange *ParameterValueChange

	Window CheckWindow
	// ArgumentRestrictions (XTCE 1.3) limit it to commands whose arguments have all these values.
	ArgumentRestrictions []ArgumentAssignment

	PercentComplete *PercentComplete      // Executing only; may be nil
	ReturnParameter *ParameterInstanceRef // Complete and Failed only; may be nil
}

// ParameterValueChange looks for a parameter to change by an amount.
type ParameterValueChange struct {
	Ref    *ParameterInstanceRef
	Change float64
}

// CheckWindow says when a verifier looks. If StartCheck and StopTime are set,
// those algorithms say so instead of the times.
type CheckWindow struct {
	TimeToStartChecking, TimeToStopChecking time.Duration
	FromCommandRelease                      bool // otherwise from when the last verifier passed
	StartCheck, StopTime                    *Algorithm
}

// PercentComplete is Fixed unless Dynamic is set.
type PercentComplete struct {
	Fixed   float64
	Dynamic *DynamicValue
}

// ParameterToSet gives a parameter a value once a command has reached a stage.
// The value is that of Derivation or, if that is nil, NewValue.
type ParameterToSet struct {
	Description       // that of its Derivation
	Source            Source
	Ref               *ParameterInstanceRef
	Derivation        []MathStep // This is the parameter's present value
	NewValue          string     // an engineering value, as written
	SetOnVerification VerifierStage
}

// ParameterToSuspendAlarmsOn silences a parameter's alarms for a time, from
// when a command reaches a stage.
type ParameterToSuspendAlarmsOn struct {
	Source              Source
	Ref                 *ParameterInstanceRef
	SuspenseTime        time.Duration
	VerifierToTriggerOn VerifierStage
}
