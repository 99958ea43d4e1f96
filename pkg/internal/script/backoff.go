package script

import (
	"errors"
	"fmt"
)

const (
	// From its third timeout a script sits out firstRest runs, and twice as many after each further one.
	toleratedTimeouts = 2
	firstRest         = 16
	maxDoublings      = 12
	// pardonRuns is how many good runs in a row clear a script's timeouts.
	pardonRuns = 1000
)

var errResting = fmt.Errorf("%w, and is resting", ErrTimeLimit)

// Backoff keeps a script that is often too slow from holding up its caller.
type Backoff struct {
	Timeouts int `json:"timeouts,omitempty"`
	// Rest is how many runs it has yet to sit out, and Good how many were in time since the last timeout.
	Rest int `json:"rest,omitempty"`
	Good int `json:"good,omitempty"`
}

func (b *Backoff) admit() bool {
	if b.Rest <= 0 {
		return true
	}
	b.Rest--
	return false
}

func (b *Backoff) note(err error) {
	switch {
	case errors.Is(err, ErrTimeLimit):
		if b.Timeouts >= toleratedTimeouts {
			b.Rest = firstRest << min(b.Timeouts-toleratedTimeouts, maxDoublings)
		}
		b.Timeouts, b.Good = b.Timeouts+1, 0
	case b.Timeouts > 0:
		if b.Good++; b.Good == pardonRuns {
			*b = Backoff{}
		}
	}
}
