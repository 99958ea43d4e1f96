package decode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/script"
)

// An Incident is something that went wrong with a packet, and did not stop its decoding.
type Incident struct {
	// Kind is a stable name: algorithm.failed, algorithm.slow, parameter.unset,
	// packets.wrong-channel, packets.wrong-spacecraft, clock.outside,
	// clock.ambiguous, clock.ahead or clock.behind.
	Kind string
	// Subject names the algorithm, the parameter, the container or the clock file. With Kind, it can key a map of counts.
	Subject string
	// Message is for people.
	Message string
}

// Incidents returns those of the last call of Decode, DecodeFrom or Set, one
// for each kind and subject. They are valid until the next call.
func (d *Decoder) Incidents() []Incident { return d.incidents }

func (d *Decoder) incidentf(kind, subject, format string, args ...any) {
	if !slices.ContainsFunc(d.incidents, func(i Incident) bool { return i.Kind == kind && i.Subject == subject }) {
		d.incidents = append(d.incidents, Incident{kind, subject, fmt.Sprintf(format, args...)})
	}
}

func (d *Decoder) algorithmFailed(name string, cause error) {
	kind := "algorithm.failed"
	if errors.Is(cause, script.ErrTimeLimit) {
		kind = "algorithm.slow"
	}
	d.incidentf(kind, name, "the algorithm %s gave no value: %v", name, cause)
}
