// Package cmf reads the command mnemonic files of the WISE ground data system
// and translates them into packets.
//
// Parse needs no database, and keeps every time, value and comment with its
// line. Translate checks and encodes the result. The formats that the interface
// control document leaves open are Perigee's own: the command packet file, the
// on-board sequence and parameter files, and the parameters of *VERIFY.
package cmf

import (
	"fmt"
	"time"
)

// Kind says what becomes of a file's commands.
type Kind uint8

// The kinds of file.
const (
	RealTime      Kind = iota // sent one by one
	SequenceFile              // stored on board, and run by their times
	ParameterFile             // stored on board, without times
	BinaryFile                // no commands: another file goes up as it is
)

func (k Kind) String() string {
	switch k {
	case RealTime:
		return "real-time"
	case SequenceFile:
		return "sequence"
	case ParameterFile:
		return "parameter"
	case BinaryFile:
		return "binary"
	}
	return fmt.Sprintf("Kind(%d)", uint8(k))
}

// Header holds the directives that precede the commands.
type Header struct {
	Name    string    // *FILENAME
	Created time.Time // *DTG
	Team    string
	Project string
	// Begin and End bound the transmission. Either may be zero.
	Begin, End time.Time

	Kind        Kind
	Source      string // the path that *BINARY_FILE reads
	Destination string // the path on board, for all kinds but RealTime

	SingleStep      bool
	ForceValidation bool // *FORCE_TM_VALIDATION
}

// File is a command mnemonic file as it was written.
type File struct {
	Header
	Commands []Command
	Comments []Comment
	// Problems is what Parse found. Translate carries it on.
	Problems Problems

	lines map[string]int // of the header's directives
}

// Comment is a record that starts with a pound sign.
type Comment struct {
	Line int
	Text string // with the sign
}

// Timing says when a command is due.
type Timing struct {
	// Delay is the wait after the previous command, if At is zero.
	Delay time.Duration
	// At is the time of execution on board, in UTC.
	At time.Time
	// Window is the *SEQUENCE_WINDOW in force.
	Window time.Duration
}

// Command is one command record.
type Command struct {
	Line int
	Timing
	Mnemonic   string // empty if the record could not be read
	Parameters []Parameter
	Comment    string
	Verify     *Verify // nil without a *VERIFY
}

// Parameter is a value for one of a command's arguments.
type Parameter struct {
	Name  string // empty if positional
	Value Value
}

// Value is a parameter's text, without its quotes.
type Value struct {
	Text string
	// Hex says that it was written '..'H. Text is then the digits alone.
	Hex bool
}

// Verify makes the next command wait until this one is seen to have worked.
type Verify struct {
	Line int
	// Conditions must all hold, as well as the database's verifiers.
	Conditions []Condition
	// Timeout is how long after the send the conditions may take.
	Timeout time.Duration
}

// Condition compares a telemetry parameter's engineering value with a constant.
type Condition struct {
	Parameter string
	Operator  string // ==, !=, <, <=, > or >=
	Value     Value
}
