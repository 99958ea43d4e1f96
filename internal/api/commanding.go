package api

import (
	"net/http"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// The paths in this file are under /api/v1/spacecraft/{spacecraft}/.

const maxKeyBytes = 128

// SendOptions is what every request for queue entries has.
type SendOptions struct {
	Authorship
	// Key makes a repeat harmless: it gets the first request's entries, and queues nothing.
	Key string `json:"key,omitempty"`
	// DryRun encodes and checks, and logs nothing. It needs no Key.
	DryRun bool `json:"dry_run,omitempty"`
	// Confirm gives the confirmation that vital and critical commands otherwise wait for.
	Confirm bool `json:"confirm,omitempty"`
	// Fingerprint, from a dry run, refuses the request if its bytes or significance would be other than those shown.
	Fingerprint string `json:"fingerprint,omitempty"`
}

// Check refuses a request that could not be told from its repeat.
func (o SendOptions) Check() error {
	if o.Key == "" && !o.DryRun || len(o.Key) > maxKeyBytes {
		return Errorf(http.StatusBadRequest, "a request needs a key of 1 to %d bytes, such as a UUID, so that a repeat is not sent twice", maxKeyBytes)
	}
	return o.Authorship.Check()
}

// CommandRequest is the body of POST commands. The answer is Submitted.
type CommandRequest struct {
	SendOptions
	Command   string     `json:"command"`
	Arguments []Argument `json:"arguments,omitempty"`
	// VC is the virtual channel, if not the command's own.
	VC        *uint32  `json:"vc,omitempty"`
	NotBefore tai.Time `json:"not_before,omitzero"`
	// ExpiresIn, such as "30m", counts from the request or from NotBefore.
	ExpiresIn string `json:"expires_in,omitempty"`
}

// Argument is an argument's engineering value, as text.
type Argument struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Submitted answers a request for queue entries. A block or a command file gives several.
type Submitted struct {
	Commands []Command `json:"commands"`
	// Batch is the id of all of them, if there are several. Confirm, approve and cancel take it.
	Batch       string `json:"batch,omitempty"`
	Fingerprint string `json:"fingerprint,omitempty"`
	// Repeat says that the key was known, so nothing new was queued.
	Repeat bool `json:"repeat,omitempty"`
}

// The states of a Command.
const (
	CommandChecked     = "checked" // a dry run
	CommandRefused     = "refused"
	CommandUnconfirmed = "unconfirmed"
	CommandUnapproved  = "unapproved"
	CommandQueued      = "queued"
	CommandSending     = "sending"
	CommandSent        = "sent" // its verification is under way
	CommandCompleted   = "completed"
	CommandFailed      = "failed"
	CommandNotSent     = "not sent"
	CommandUnknown     = "outcome unknown"
	CommandCancelled   = "cancelled"
	CommandExpired     = "expired"
)

// Command is a queue entry. It answers GET commands/{id}. With ?after=N, that
// waits up to 20 s until the entry has more than N steps or is Done.
type Command struct {
	ID        string     `json:"id,omitempty"`
	Name      string     `json:"name"`
	Arguments []Argument `json:"arguments,omitempty"`
	Authorship
	Requested tai.Time `json:"requested"`
	State     string   `json:"state"`
	// Done says that the state will not change.
	Done bool `json:"done"`
	// Message says why it ended so, or what it waits for.
	Message  string `json:"message,omitempty"`
	Database string `json:"database"`
	// Packet is hex. Its sequence count is 0 until it is sent.
	Packet            string `json:"packet,omitempty"`
	VC                uint32 `json:"vc"`
	Significance      string `json:"significance,omitempty"`
	Warning           string `json:"warning,omitempty"`
	Hazardous         bool   `json:"hazardous,omitempty"`
	NeedsConfirmation bool   `json:"needs_confirmation,omitempty"`
	NeedsApproval     bool   `json:"needs_approval,omitempty"`
	// Values are the arguments as the packet holds them. Only a dry run has them.
	Values []SentValue `json:"values,omitempty"`
	// Notes tell of rounding. Only the answer to the request has them.
	Notes      []string `json:"notes,omitempty"`
	NotBefore  tai.Time `json:"not_before,omitzero"`
	Expires    tai.Time `json:"expires,omitzero"`
	SingleStep bool     `json:"single_step,omitempty"`
	Batch      string   `json:"batch,omitempty"`
	Source     string   `json:"source,omitempty"`
	// Transfer says that it is a file of Size bytes, of which Progress have gone.
	Transfer bool          `json:"transfer,omitempty"`
	Size     uint64        `json:"size,omitempty"`
	Progress uint64        `json:"progress,omitempty"`
	TraceID  string        `json:"trace_id,omitempty"`
	Steps    []CommandStep `json:"steps,omitempty"`
}

// SentValue is the value that an argument has in a packet, after any rounding.
type SentValue struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	Raw   string `json:"raw"`
	// Origin says what supplied it, such as the request or a default.
	Origin string `json:"origin"`
}

// CommandStep is one step in a Command's life.
type CommandStep struct {
	Time tai.Time `json:"time"`
	// Kind is a StepKind of commands.proto in lower case, such as queued or not_sent.
	Kind string `json:"kind"`
	Authorship
	Stage   string `json:"stage,omitempty"`
	Result  string `json:"result,omitempty"`
	Message string `json:"message,omitempty"`
}

// CommandList answers GET commands (?limit=N, 100 by default; oldest first), and POST
// commands/{id}/ and confirm, approve or cancel, whose body is an Authorship.
// Those take a batch's id too, and cancel takes "all".
type CommandList struct {
	Commands []Command `json:"commands"`
	Page
}

// QueueRequest is the body of POST queue/ and hold, release, step, inhibit,
// enable, mode, unlock (which lifts interlocks) or cop1. The answer is the Queue.
type QueueRequest struct {
	Authorship
	// Mode, for mode, is flight, init or test.
	Mode string `json:"mode,omitempty"`
	// ID, for step, refuses the step unless that entry is the next.
	ID string `json:"id,omitempty"`
	// Seen, for release and step, is the time of the Queue's Held as the author saw it. A newer hold refuses the request.
	Seen *tai.Time `json:"seen,omitempty"`
	// Directive, VC and Value are for cop1.
	Directive string `json:"directive,omitempty"`
	VC        *int   `json:"vc,omitempty"`
	Value     *int   `json:"value,omitempty"`
}

// Queue answers GET queue.
type Queue struct {
	// Held is the newest hold, and EarlierHolds the others since the last release, oldest first.
	Held         *Act         `json:"held,omitempty"`
	EarlierHolds []Act        `json:"earlier_holds,omitempty"`
	Inhibited    *Act         `json:"inhibited,omitempty"`
	Mode         string       `json:"mode"`
	Database     string       `json:"database"`
	Uplink       UplinkStatus `json:"uplink"`
	// WaitingFor says why the first of Waiting has not gone.
	WaitingFor string `json:"waiting_for,omitempty"`
	// Active are being sent or verified.
	Active []Command `json:"active"`
	// Waiting has the first entries (?limit=N, 100 by default) of Length.
	Waiting []Command `json:"waiting"`
	Length  int       `json:"length"`
	Page
}

// CommandDefinitions answers GET command-definitions, or with ?name= just that one.
type CommandDefinitions struct {
	Database string              `json:"database"`
	Commands []CommandDefinition `json:"commands"`
	Page
}

// CommandDefinition is a command that can be sent.
type CommandDefinition struct {
	Name         string               `json:"name"`
	Description  string               `json:"description,omitempty"`
	Significance string               `json:"significance,omitempty"`
	Hazardous    bool                 `json:"hazardous,omitempty"`
	Arguments    []ArgumentDefinition `json:"arguments"`
}

// ArgumentDefinition is an argument that a request can set.
type ArgumentDefinition struct {
	Name        string   `json:"name"`
	Type        string   `json:"type"`
	Unit        string   `json:"unit,omitempty"`
	Description string   `json:"description,omitempty"`
	Allowed     string   `json:"allowed,omitempty"`
	Labels      []string `json:"labels,omitempty"`
	Default     *string  `json:"default,omitempty"`
	// Optional says that a request may leave it out.
	Optional bool `json:"optional,omitempty"`
}
