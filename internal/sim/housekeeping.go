package sim

import (
	"math"
	"slices"
)

// housekeeping is the data of the Housekeeping container in
// examples/wise/wise.xml, field for field, as raw values.
type housekeeping struct {
	Power    powerBlock
	Thermal  thermalBlock
	Attitude attitudeBlock
	Software softwareBlock
	Payload  payloadBlock
}

type powerBlock struct {
	BusVoltage                               uint16
	BusCurrent, ArrayCurrent, BatteryCurrent int16
	BatteryCharge                            uint16
	Eclipse                                  bool
	Charger                                  uint8
	CellVoltage                              [8]uint16
	StringCurrent                            [16]int16
	LoadCurrent                              [24]int16
}

type thermalBlock struct {
	BatteryTemp, TransmitterTemp, TankTemp uint16
	BatteryHeater                          bool
	HeaterMode                             uint8
	HeaterSetpoint                         uint16
	PanelTemp                              [panelSensors]uint16
	HeaterDuty                             [10]uint8
}

type attitudeBlock struct {
	ControlMode        uint8
	Quaternion         [4]float64
	BodyRate           [3]float32
	Position, Velocity [3]float64
	MagneticField      [3]float32
	WheelSpeed         [4]float32
	SunSensor          [14]uint16
	Star               [10]struct{ H, V, Magnitude float32 }
}

type softwareBlock struct {
	FlightMode                         uint8
	Uptime                             uint32
	CommandsAccepted, CommandsRejected uint16
	Codeblocks                         uint16
	FilesReceived                      uint8
	LastMark                           uint32
	MemorySum                          uint16
	Transmitter                        bool
	CPULoad                            uint8
	RecorderUsed                       uint32
	MemoryUpsets                       uint16
	Task                               [16]struct {
		Runs    uint32
		RunTime uint16
	}
}

type payloadBlock struct {
	PayloadMode         uint8
	PyroArmed, VentOpen bool
	FineBias            bool
	DetectorBias        uint16
	ScanMirror          int16
	Images              uint32
	FocalPlaneTemp      [4]uint16
	Background          [64]float32
	Histogram           [22]uint32
}

// Raw values of enumerations.
const (
	chargerDischarge = 0
	chargerCharge    = 1
	chargerTrickle   = 2
	controlSurvey    = 2
	flightSafe       = 0
	flightOperate    = 2
	heaterAuto       = 0
	heaterOn         = 2
	payloadOff       = 0
	payloadIdle      = 1
	payloadImaging   = 2
)

// The sensors below turn a physical value into counts. Each is the inverse of
// a calibrator in the database.

func counts(value, perCount float64) uint16 {
	return uint16(min(max(math.Round(value/perCount), 0), math.MaxUint16))
}

func thousandths(value float64) int16 {
	return int16(min(max(math.Round(value*1000), math.MinInt16), math.MaxInt16))
}

func platinumCounts(celsius float64) uint16 { return counts(celsius+50, 0.01) }

func diodeCounts(kelvin float64) uint16 {
	const c0, c1, c2 = 4, 0.0005, 1e-8
	return counts((math.Sqrt(c1*c1+4*c2*(kelvin-c0))-c1)/(2*c2), 1)
}

func thermistorCounts(celsius float64) uint16 {
	degrees := []float64{-100, -55, -25, 0, 25, 50, 80, 125}
	raw := []float64{4095, 3950, 3500, 2700, 1700, 900, 400, 0}
	i, _ := slices.BinarySearch(degrees, celsius)
	i = min(max(i, 1), len(degrees)-1)
	along := (celsius - degrees[i-1]) / (degrees[i] - degrees[i-1])
	return counts(raw[i-1]+along*(raw[i]-raw[i-1]), 1)
}
