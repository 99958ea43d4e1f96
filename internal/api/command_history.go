package api

import (
	"strconv"
	"strings"
)

// HistoryStep is a line of GET /api/v1/spacecraft/{spacecraft}/command-history,
// which takes from, to, name and id (both repeated), and format (jsonl or csv).
type HistoryStep struct {
	CommandStep
	// ID is the queue entry's. A step of the queue itself has none.
	ID   string `json:"id,omitempty"`
	Name string `json:"name,omitempty"`
	// Arguments, Batch and Source are on the step that queues or refuses an entry.
	Arguments []Argument `json:"arguments,omitempty"`
	Batch     string     `json:"batch,omitempty"`
	Source    string     `json:"source,omitempty"`
	Database  string     `json:"database,omitempty"`
	// Packet and Wire are hex.
	Packet string `json:"packet,omitempty"`
	Wire   string `json:"wire,omitempty"`
	// VC and Count are on the steps that send.
	VC       *uint32 `json:"vc,omitempty"`
	Count    *uint32 `json:"count,omitempty"`
	Progress uint64  `json:"progress,omitempty"`
	Mode     string  `json:"mode,omitempty"`
	Epoch    uint64  `json:"epoch"`
	// Void says that its writer had lost the uplink, and did not act on it.
	Void bool `json:"void,omitempty"`
}

// ArgumentText gives the arguments as NAME=VALUE, with quotes round a value that needs them.
func (s *HistoryStep) ArgumentText() string {
	pairs := make([]string, len(s.Arguments))
	for i, argument := range s.Arguments {
		value := strconv.Quote(argument.Value)
		if value[1:len(value)-1] == argument.Value && !strings.Contains(value, " ") {
			value = argument.Value
		}
		pairs[i] = argument.Name + "=" + value
	}
	return strings.Join(pairs, " ")
}
