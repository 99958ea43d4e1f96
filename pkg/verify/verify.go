// Package verify says whether a command may be sent now, and follows each sent
// command through its verifiers. It has no clock and does no input or output:
// a Monitor is fed a spacecraft's real-time values, and told the time.
package verify

import (
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Command is one use of a command.
type Command struct {
	// ID tells it from the others that a Monitor follows.
	ID string
	// Rules are those of the database that holds the Definition.
	Rules      *Rules
	Definition *mdb.MetaCommand
	Arguments  []Argument
	// SequenceCount is that of its packet, if it has one. A custom verifier may ask for it.
	SequenceCount *uint16
	// Expectations must come true after the send, besides the command's own verifiers.
	Expectations []Expectation
}

// Expectation compares a parameter's engineering value with text.
type Expectation struct {
	// Parameter is a qualified name, or any ending of one that is unambiguous.
	Parameter string
	Operator  mdb.Operator
	Value     string
	Within    time.Duration
}

// Telemetry is one real-time packet's values. Playback and repeats must not be fed.
type Telemetry struct {
	Dictionary *record.Dictionary
	Values     *record.Values
	// Received is when the ground received the packet, by the clock that times the sends.
	Received tai.Time
	// Restated marks values that were set some time ago. They verify nothing.
	Restated bool
}

// Argument is a value that a command is sent with, as text. Name is that of an
// argument, or of a part of one: gains[2], target.x.
type Argument struct{ Name, Value, Raw string }

// Mode says which commands a spacecraft may be sent besides the ordinary ones.
type Mode string

// The command modes.
const (
	Flight Mode = "flight"
	Init   Mode = "init" // allows init_only commands
	Test   Mode = "test" // allows test_only commands
)

// Decision is the answer to "may this be sent now".
type Decision uint8

// The decisions. The zero value refuses.
const (
	Refuse Decision = iota
	Wait            // ask again when telemetry comes, and at Verdict.Until
	Allow
)

// Verdict is a Decision and, unless that is Allow, its cause.
type Verdict struct {
	Decision Decision
	Reason   string
	// Until is when time alone changes a Wait. It is 0 if only a Step or an operator can.
	Until tai.Time
	// Lasting marks a refusal that neither telemetry nor another command can cure.
	Lasting bool
}

// Result is what became of a verifier.
type Result string

// The results. A FailedVerifier that comes true has Failed, and one that does not is Clear.
const (
	Passed   Result = "passed"
	Progress Result = "progress"
	TimedOut Result = "timeout"
	Failed   Result = "failed"
	Clear    Result = "clear"
	Skipped  Result = "skipped" // a later stage passed first
	Unknown  Result = "unknown" // it could not be judged
)

// Outcome is how a command's verification ended.
type Outcome string

// The outcomes.
const (
	// Verified: its verifiers passed.
	Verified Outcome = "verified"
	// Unchecked: it has nothing that could show success, and nothing showed failure.
	Unchecked Outcome = "unchecked"
	// Rejected: telemetry shows that it failed.
	Rejected Outcome = "failed"
	// Expired: a window closed before its verifier passed. The command may still have run.
	Expired Outcome = "timeout"
	// Unverified: verification was cut off, or the telemetry is ambiguous.
	Unverified Outcome = "unverified"
)

// Step is one piece of news of a sent command.
type Step struct {
	// ID is the command's.
	ID   string
	Time tai.Time
	// Stage is XTCE's word: release, received, accepted, complete and so on.
	// It is empty in the last step, which has the Outcome.
	Stage    string
	Verifier string
	Result   Result
	Detail   string
	// Percent is the progress of an executing command, or nil.
	Percent *float64
	// Returned is the value of the verifier's ReturnParmRef, as NAME=value.
	Returned string
	// Outcome is set in a command's last step alone.
	Outcome Outcome
	// Effects are for the caller to carry out.
	Effects []Effect
}

// String says what happened, in words.
func (s Step) String() string {
	text := string(s.Outcome)
	if s.Outcome == "" {
		text = s.Stage
		if s.Verifier != "" {
			text += " (" + s.Verifier + ")"
		}
		text += " " + string(s.Result)
	}
	if s.Percent != nil {
		text += fmt.Sprintf(" at %.4g %%", *s.Percent)
	}
	if s.Detail != "" {
		text += ": " + s.Detail
	}
	if s.Returned != "" {
		text += "; returned " + s.Returned
	}
	for _, effect := range s.Effects {
		text += "; " + effect.String()
	}
	return text
}

// Effect is a ParameterToSet or, if Suspend is not 0, a ParameterToSuspendAlarmsOn.
type Effect struct {
	Parameter string // qualified
	Value     string
	Suspend   time.Duration
	// Problem says why a value could not be worked out. Then nothing is to be set.
	Problem string
}

// String says what the effect does, in words.
func (e Effect) String() string {
	switch {
	case e.Problem != "":
		return fmt.Sprintf("%s is not set: %s", e.Parameter, e.Problem)
	case e.Suspend != 0:
		return fmt.Sprintf("suspends the alarms of %s for %s", e.Parameter, e.Suspend)
	}
	return fmt.Sprintf("sets %s to %s", e.Parameter, e.Value)
}

// Options are a mission's settings. The zero value has the defaults.
type Options struct {
	// MaxAge is when a value goes stale if its container has no RateInStream. The default is 30 s.
	MaxAge time.Duration
	// Counters, if any is named, verify every command.
	Counters Counters
}

// Counters names the parameters in which a spacecraft counts what it receives.
// Each wraps at the width of its encoding. Any may be empty.
type Counters struct {
	Codeblocks, Accepted, Rejected string
	// Window is how long the counters have to move. The default is 30 s.
	Window time.Duration
}
