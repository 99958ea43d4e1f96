// Package decode turns packets into values. Compile resolves a database once
// into a flat Plan, and a Decoder runs that plan on each packet without names,
// maps or allocations.
package decode

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// Options are the choices that a database leaves open. They change the values
// decoded, so they are part of a database version's content.
type Options struct {
	// Root names the container at which every packet starts. If it is empty,
	// the root is found from the inheritance tree.
	Root string `json:"root,omitempty"`
	// RoundIntegers rounds the calibrated value of an integer type half up.
	// By default the fraction is kept.
	RoundIntegers bool `json:"round_integers,omitempty"`

	// At most one of the next three may be set. With none, a packet's time is
	// its first absolute-time value. A packet that gives no time gets the time
	// at which it was received.

	// TimeParameter names the absolute-time parameter or member that dates a packet.
	TimeParameter string `json:"time_parameter,omitempty"`
	// TimeField places a CCSDS time code that dates a packet.
	TimeField *timecode.Field `json:"time_field,omitempty"`
	// ReceiveTime dates every packet by when it was received.
	ReceiveTime bool `json:"receive_time,omitempty"`

	// Clock is the correlation that turns the spacecraft's own time into true time.
	// It moves the times of packets and samples, and no parameter's value.
	Clock *sclk.Source `json:"clock,omitempty"`

	// Commands travels with the others, as part of a version. Decoding does not read it.
	Commands encode.Options `json:"commands,omitzero"`
}
