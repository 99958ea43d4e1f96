package sim

import (
	"math"
	"math/rand/v2"
)

// noise is the sensors' seeded source of error.
type noise struct{ *rand.Rand }

func (n noise) of(sigma float64) float64 { return sigma * n.NormFloat64() }

// settle moves a value towards a target with the time constant tau.
func settle(value, target, seconds, tau float64) float64 {
	return target + (value-target)*math.Exp(-seconds/tau)
}

// power is a solar array and a battery of eight cells on an unregulated bus.
type power struct {
	charge               float64 // 0 to 1
	load, array, battery float64 // A
	eclipsed             bool
}

func (p *power) step(seconds float64, eclipsed bool, heat *thermal) {
	const (
		capacity = 20 * 3600 // A s
		fullSun  = 16        // A
		trickle  = 0.1       // A
	)
	p.eclipsed, p.load, p.array = eclipsed, 7, fullSun
	if heat.transmitting {
		p.load += 3
	}
	if heat.heating {
		p.load += 0.8
	}
	if eclipsed {
		p.array = 0
	} else if p.charge >= 1 {
		p.array = p.load + trickle
	}
	p.battery = p.array - p.load
	p.charge = min(max(p.charge+p.battery*seconds/capacity, 0), 1)
}

func (p *power) report(b *powerBlock, noise noise) {
	const cellResistance = 0.004 // ohm
	cell := 3.45 + 0.65*p.charge + cellResistance*p.battery
	b.BusVoltage = counts(cell*float64(len(b.CellVoltage))+noise.of(0.005), 0.001)
	b.BusCurrent = thousandths(p.load + noise.of(0.02))
	b.ArrayCurrent = thousandths(p.array + noise.of(0.02))
	b.BatteryCurrent = thousandths(p.battery + noise.of(0.02))
	b.BatteryCharge = counts(100*p.charge, 0.01)
	b.Eclipse = p.eclipsed
	switch {
	case p.battery < 0:
		b.Charger = chargerDischarge
	case p.charge < 1:
		b.Charger = chargerCharge
	default:
		b.Charger = chargerTrickle
	}
	for i := range b.CellVoltage {
		b.CellVoltage[i] = counts(cell-2.5+noise.of(0.0005), 0.00005)
	}
	for i := range b.StringCurrent {
		b.StringCurrent[i] = thousandths(p.array/float64(len(b.StringCurrent)) + noise.of(0.003))
	}
	const loadShares = 24 * 25 / 2
	for i := range b.LoadCurrent {
		b.LoadCurrent[i] = thousandths(p.load*float64(i+1)/loadShares + noise.of(0.002))
	}
}

const (
	panels       = 8
	panelSensors = 6 * panels
)

// thermal holds temperatures in degrees Celsius. The transmitter's radiator is
// too small on purpose: it passes its warning limit after about five seconds
// and its critical limit after twenty, trips off, cools, and starts again.
type thermal struct {
	battery, transmitter  float64
	panel                 [panels]float64
	heating, transmitting bool
	heaterMode            uint8
	setpoint              float64
}

func (t *thermal) step(seconds float64, o orbit) {
	const deadband = 2
	t.heating = t.battery < t.setpoint-deadband || t.heating && t.battery < t.setpoint+deadband
	if t.heaterMode != heaterAuto {
		t.heating = t.heaterMode == heaterOn
	}
	t.transmitting = t.transmitter < 28 || t.transmitting && t.transmitter < 52
	battery, transmitter := 5.0, 15.0
	if t.heating {
		battery = 25
	}
	if t.transmitting {
		transmitter = 70
	}
	t.battery = settle(t.battery, battery, seconds, 900)
	t.transmitter = settle(t.transmitter, transmitter, seconds, 36)
	for i := range t.panel {
		t.panel[i] = settle(t.panel[i], -20+70*o.sunlight(i, panels), seconds, 600)
	}
}

func (t *thermal) report(b *thermalBlock, noise noise) {
	b.BatteryTemp = platinumCounts(t.battery + noise.of(0.01))
	b.TransmitterTemp = platinumCounts(t.transmitter + noise.of(0.01))
	b.TankTemp = counts(7.3+noise.of(0.002), 0.001)
	b.BatteryHeater, b.HeaterMode, b.HeaterSetpoint = t.heating, t.heaterMode, platinumCounts(t.setpoint)
	for i := range b.PanelTemp {
		b.PanelTemp[i] = thermistorCounts(t.panel[i%panels] + 0.4*float64(i/panels) + noise.of(0.03))
	}
	for i := range b.HeaterDuty {
		b.HeaterDuty[i] = uint8(min(max(-4*t.panel[i%panels], 0), 100))
	}
}

// software is the flight computer and its recorder.
type software struct {
	uptime   float64 // s
	recorded float64 // KiB
	upsets   uint16
	mode     uint8

	codeblocks, accepted, rejected uint16
	files                          uint8
	mark                           uint32
	memory                         [4096]byte
	memorySum                      uint16
}

func (s *software) step(seconds float64, transmitting bool, noise noise) {
	const (
		fillRate   = 600 // KiB/s
		dumpRate   = 1500
		upsetEvery = 300 // s
	)
	s.uptime += seconds
	s.recorded += fillRate * seconds
	if transmitting {
		s.recorded = max(s.recorded-dumpRate*seconds, 0)
	}
	if noise.Float64() < seconds/upsetEvery {
		s.upsets++
	}
}

func (s *software) report(b *softwareBlock, transmitting bool, noise noise) {
	b.FlightMode = s.mode
	b.Codeblocks, b.CommandsAccepted, b.CommandsRejected = s.codeblocks, s.accepted, s.rejected
	b.FilesReceived, b.LastMark, b.MemorySum = s.files, s.mark, s.memorySum
	b.Uptime = uint32(s.uptime)
	b.Transmitter = transmitting
	b.CPULoad = uint8(counts(42+noise.of(2), 1))
	b.RecorderUsed = uint32(s.recorded)
	b.MemoryUpsets = s.upsets
	for i := range b.Task {
		hertz := float64(1 + i%4*3)
		b.Task[i].Runs = uint32(uint64(s.uptime * hertz))
		b.Task[i].RunTime = counts(400+300*float64(i)+noise.of(15), 1)
	}
}

// payload is a telescope that takes an image every 11 seconds, while a mirror
// holds the sky still against the spacecraft's turning.
type payload struct {
	mode          uint8
	imaging       float64 // s, in all
	armed, vented bool
}

func (p *payload) step(seconds float64) {
	if p.mode == payloadImaging {
		p.imaging += seconds
	}
}

func (p *payload) report(b *payloadBlock, o orbit, noise noise) {
	const (
		cadence = 11   // s
		bias    = 0.25 // V
	)
	images, exposed := math.Modf(p.imaging / cadence)
	b.PayloadMode, b.PyroArmed, b.VentOpen = p.mode, p.armed, p.vented
	b.Images = uint32(images)
	b.ScanMirror = thousandths((exposed - 0.5) * cadence * orbitRate() * degrees * 60)
	b.FineBias = b.Images%2 == 1
	voltsPerCount := 0.0001
	if b.FineBias {
		voltsPerCount = 0.00001
	}
	b.DetectorBias = counts(bias+noise.of(0.0002), voltsPerCount)
	for i, kelvin := range [4]float64{32, 32, 7.8, 7.8} {
		b.FocalPlaneTemp[i] = diodeCounts(kelvin + noise.of(0.003))
	}
	// Zodiacal light is brightest near the ecliptic, which the scan crosses twice an orbit.
	zodiacal := 1.5 + 0.5*math.Cos(2*o.angle)
	for i := range b.Background {
		level := zodiacal * [4]float64{20, 45, 900, 1600}[i/16]
		b.Background[i] = float32(level + noise.of(0.01*level))
	}
	for i := range b.Histogram {
		pixels := 300_000 * math.Pow(0.7, float64(i))
		b.Histogram[i] = uint32(max(pixels+noise.of(math.Sqrt(pixels)), 0))
	}
}
