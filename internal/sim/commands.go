package sim

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// The command packet, after CMD_Packet of the WISE ground interface document.
// It is read by fixed offsets, so that it is a check on the ground's encoder.
const (
	commandHeaderLength = 7
	maxCommandData      = 994
	// commandFirstByte is version 0, type 1, a secondary header and processor A.
	commandFirstByte = 0x18
	unsegmented      = 3
)

// Virtual channels of the uplink.
const (
	hardwareVC = 0
	softwareVC = 1
	fileVC     = 2
)

// opcode is a command's application and packet id.
type opcode struct{ application, packet uint8 }

// filePDU is the one kind of packet that carries CFDP.
var filePDU = opcode{4, 1}

// command is what the spacecraft knows of an opcode.
type command struct {
	name   string
	vc     int
	length int
	do     func(s *Spacecraft, data []byte) error
}

// commands are those of examples/wise/wise.xml.
var commands = map[opcode]command{
	{1, 1}:   {"no operation", softwareVC, 1, func(*Spacecraft, []byte) error { return nil }},
	{1, 2}:   {"mark", softwareVC, 4, (*Spacecraft).setMark},
	{1, 3}:   {"flight mode", softwareVC, 1, (*Spacecraft).setFlightMode},
	{1, 4}:   {"write memory", softwareVC, 6, (*Spacecraft).writeMemory},
	{1, 5}:   {"erase flash", softwareVC, 1, func(*Spacecraft, []byte) error { return errors.New("the flash is locked") }},
	{2, 1}:   {"heater mode", softwareVC, 1, (*Spacecraft).setHeaterMode},
	{2, 2}:   {"thermostat", softwareVC, 2, (*Spacecraft).setThermostat},
	{3, 1}:   {"payload mode", softwareVC, 1, (*Spacecraft).setPayloadMode},
	{3, 2}:   {"arm pyro", softwareVC, 1, func(*Spacecraft, []byte) error { return nil }},
	{3, 3}:   {"open vent", softwareVC, 1, (*Spacecraft).openVent},
	{255, 1}: {"reset processor", hardwareVC, 1, (*Spacecraft).reset},
}

var armPyro = opcode{3, 2}

// readCommand checks a packet's header, and returns what follows it.
func readCommand(packet []byte) (opcode, []byte, error) {
	if len(packet) <= commandHeaderLength || len(packet) > commandHeaderLength+maxCommandData {
		return opcode{}, nil, fmt.Errorf("%d bytes are not a header and 1 to %d bytes of data", len(packet), maxCommandData)
	}
	code := opcode{packet[1], packet[6]}
	switch stated := int(binary.BigEndian.Uint16(packet[4:])) + 7; {
	case packet[0] != commandFirstByte:
		return code, nil, fmt.Errorf("the packet starts with %02x, not %02x", packet[0], commandFirstByte)
	case stated != len(packet):
		return code, nil, fmt.Errorf("the header says %d bytes, but %d came", stated, len(packet))
	case packet[2]>>6 != unsegmented && code != filePDU:
		return code, nil, errors.New("the packet is a segment")
	}
	return code, packet[commandHeaderLength:], nil
}

// execute carries out a command, and returns its name.
func (s *Spacecraft) execute(vc int, code opcode, data []byte) (string, error) {
	c, known := commands[code]
	switch {
	case !known:
		return "", fmt.Errorf("application %d has no command %d", code.application, code.packet)
	case vc != c.vc:
		return c.name, fmt.Errorf("it came on virtual channel %d, not %d", vc, c.vc)
	case len(data) != c.length:
		return c.name, fmt.Errorf("it has %d bytes of data, not %d", len(data), c.length)
	}
	err := c.do(s, data)
	s.payload.armed = code == armPyro
	s.step(0)
	return c.name, err
}

func (s *Spacecraft) setMark(data []byte) error {
	s.software.mark = binary.BigEndian.Uint32(data)
	return nil
}

func (s *Spacecraft) setFlightMode(data []byte) error {
	mode := data[0]
	switch {
	case mode > flightOperate:
		return fmt.Errorf("there is no flight mode %d", mode)
	case mode == flightSafe:
		s.payload.mode = payloadOff
	case mode != flightOperate:
		s.payload.mode = min(s.payload.mode, payloadIdle)
	}
	s.software.mode = mode
	return nil
}

func (s *Spacecraft) writeMemory(data []byte) error {
	address, memory := int(binary.BigEndian.Uint16(data)), s.software.memory[:]
	if s.software.mode == flightOperate {
		return errors.New("the memory is locked during the survey")
	}
	if address+len(data[2:]) > len(memory) {
		return fmt.Errorf("address %d is too near the end of %d bytes", address, len(memory))
	}
	for i, b := range data[2:] {
		s.software.memorySum += uint16(b) - uint16(memory[address+i])
		memory[address+i] = b
	}
	return nil
}

func (s *Spacecraft) setHeaterMode(data []byte) error {
	if data[0] > heaterOn {
		return fmt.Errorf("there is no heater mode %d", data[0])
	}
	s.thermal.heaterMode = data[0]
	return nil
}

func (s *Spacecraft) setThermostat(data []byte) error {
	celsius := float64(int(binary.BigEndian.Uint16(data))-5000) / 100
	if celsius < 8 || celsius > 25 {
		return fmt.Errorf("the battery cannot be kept at %v degC", celsius)
	}
	s.thermal.setpoint = celsius
	return nil
}

func (s *Spacecraft) setPayloadMode(data []byte) error {
	switch mode := data[0]; {
	case mode > payloadImaging:
		return fmt.Errorf("there is no payload mode %d", mode)
	case mode == payloadImaging && s.software.mode != flightOperate:
		return errors.New("images need the OPERATE mode")
	}
	s.payload.mode = data[0]
	return nil
}

func (s *Spacecraft) openVent([]byte) error {
	if !s.payload.armed {
		return errors.New("the pyro is not armed")
	}
	s.payload.vented = true
	return nil
}

// reset spares the uplink's counters, which belong to the hardware.
func (s *Spacecraft) reset([]byte) error {
	s.software.uptime = 0
	return s.setFlightMode([]byte{flightSafe})
}
