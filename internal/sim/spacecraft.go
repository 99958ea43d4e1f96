// Package sim simulates a spacecraft like WISE, whose database is in
// examples/wise, and the ground station that receives and commands it.
package sim

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
)

// Tick is the resolution of the spacecraft's clock.
const Tick = time.Second / 256

// The packet header, after TLM_Packet_ID of the WISE ground interface document.
const (
	housekeepingAPID = 16
	housekeepingID   = 1
	groundAPID       = 6
	realTimeVC       = 0

	secondaryHeaderLength = 8
)

// Options set up a simulation. The same options give the same bytes.
type Options struct {
	Seed uint64
	// Start is the time of the first packet.
	Start tai.Time
	// Interval is the time between packets: at least one Tick.
	Interval time.Duration
	// BitErrorRate is the chance that the channel flips a bit.
	BitErrorRate float64
	// FrameLoss is the chance that a frame is lost whole, on its way up or down.
	FrameLoss float64
	// COP1 runs a FARM-1 on the uplink's virtual channel 1, and puts its CLCW in each frame of the downlink.
	COP1 bool
	// File, if set, is sent down once a client has connected to the station: in class 2 if Acknowledged.
	File         *cfdp.File
	Acknowledged bool
	// Report, if set, is told of each arrival, one at a time.
	Report func(Arrival)
}

// Validate says which option is wrong.
func (o Options) Validate() error {
	if o.Interval < Tick {
		return fmt.Errorf("the interval must be at least %v, one tick of the spacecraft's clock, not %v", Tick, o.Interval)
	}
	if !(o.BitErrorRate >= 0 && o.BitErrorRate <= 0.5) {
		return fmt.Errorf("the bit error rate must be from 0 to 0.5, not %v", o.BitErrorRate)
	}
	if !(o.FrameLoss >= 0 && o.FrameLoss < 1) {
		return fmt.Errorf("the frame loss must be at least 0 and less than 1, not %v", o.FrameLoss)
	}
	return nil
}

// Spacecraft is the simulated vehicle.
type Spacecraft struct {
	now      tai.Time
	interval time.Duration
	count    uint16
	noise    noise

	orbit    orbit
	power    power
	thermal  thermal
	software software
	payload  payload
}

// NewSpacecraft returns a spacecraft in sunlight, at the start of a pass.
func NewSpacecraft(options Options) (*Spacecraft, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := &Spacecraft{
		now:      options.Start,
		interval: options.Interval,
		noise:    noise{rand.New(rand.NewPCG(options.Seed, 1))},
		orbit:    orbit{angle: 0.6},
		power:    power{charge: 0.85},
		thermal:  thermal{battery: 14, transmitter: 35.5, transmitting: true, setpoint: 14},
		software: software{uptime: 86400, recorded: 500_000, mode: flightOperate},
		payload:  payload{mode: payloadImaging, imaging: 86400},
	}
	s.step(0)
	return s, nil
}

// AppendPacket appends a housekeeping packet to dst, and lets one interval pass.
func (s *Spacecraft) AppendPacket(dst []byte) ([]byte, error) {
	var data housekeeping
	s.power.report(&data.Power, s.noise)
	s.thermal.report(&data.Thermal, s.noise)
	s.orbit.report(&data.Attitude, s.noise)
	s.software.report(&data.Software, s.thermal.transmitting, s.noise)
	s.payload.report(&data.Payload, s.orbit, s.noise)

	clock := timecode.Field{Code: timecode.CUC, Coarse: 4, Fine: 1}
	dst = packet.Header{
		SecondaryHeader: true, APID: housekeepingAPID, Flags: packet.Unsegmented, Count: s.count,
		Length: packet.HeaderLength + secondaryHeaderLength + binary.Size(&data),
	}.Append(dst)
	stamp := len(dst)
	dst = append(dst, make([]byte, clock.Length())...)
	if err := clock.Put(dst[stamp:], s.now); err != nil {
		return nil, fmt.Errorf("the spacecraft's clock cannot show %v: %w", s.now, err)
	}
	dst = append(dst, housekeepingID, groundAPID, realTimeVC)

	s.count++
	s.now = s.now.Add(s.interval)
	s.step(s.interval.Seconds())
	return binary.Append(dst, binary.BigEndian, &data)
}

func (s *Spacecraft) step(seconds float64) {
	s.orbit.step(seconds)
	s.payload.step(seconds)
	s.thermal.step(seconds, s.orbit)
	s.power.step(seconds, s.orbit.eclipsed(), &s.thermal)
	s.software.step(seconds, s.thermal.transmitting, s.noise)
}
