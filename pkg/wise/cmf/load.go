package cmf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"time"
)

// The on-board files are Perigee's own: docs/command-files.md gives their layout.
const (
	sequenceMagic  = "PSEQ"
	parameterMagic = "PPAR"
	loadVersion    = 1
	loadHeader     = 10 // magic, version, count
	timingSize     = 13 // kind, time, window

	relativeTime = 0
	absoluteTime = 1
)

// Stored is a command in an on-board file.
type Stored struct {
	Timing
	Packet []byte
}

// Load returns the file that goes to Destination on board. It fails for a
// real-time file, and for a translation with errors.
func (t *Translation) Load() ([]byte, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
	magic := parameterMagic
	switch t.File.Kind {
	case RealTime:
		return nil, errors.New("real-time commands make no file on board")
	case BinaryFile:
		return t.binary, nil
	case SequenceFile:
		magic = sequenceMagic
	}
	data := binary.BigEndian.AppendUint16([]byte(magic), loadVersion)
	data = binary.BigEndian.AppendUint32(data, uint32(t.PacketCount()))
	for _, step := range t.Steps {
		for _, packet := range step.Packets {
			if t.File.Kind == SequenceFile {
				data = packet.appendTo(data)
			}
			data = binary.BigEndian.AppendUint32(data, uint32(len(packet.Bytes)))
			data = append(data, packet.Bytes...)
		}
	}
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// PacketCount counts the packets of all steps.
func (t *Translation) PacketCount() (count int) {
	for _, step := range t.Steps {
		count += len(step.Packets)
	}
	return count
}

func (t Timing) appendTo(data []byte) []byte {
	kind, milliseconds := byte(relativeTime), t.Delay.Milliseconds()
	if !t.At.IsZero() {
		kind, milliseconds = absoluteTime, t.At.UnixMilli()
	}
	data = binary.BigEndian.AppendUint64(append(data, kind), uint64(milliseconds))
	return binary.BigEndian.AppendUint32(data, uint32(t.Window.Milliseconds()))
}

// ReadLoad reads an on-board sequence or parameter file. The packets are parts of data.
func ReadLoad(data []byte) (Kind, []Stored, error) {
	if len(data) < loadHeader+crc32.Size || string(data[:4]) != sequenceMagic && string(data[:4]) != parameterMagic {
		return 0, nil, errors.New("this is not an on-board sequence or parameter file")
	}
	if version := binary.BigEndian.Uint16(data[4:]); version != loadVersion {
		return 0, nil, fmt.Errorf("the file has version %d, and only %d is known", version, loadVersion)
	}
	end := len(data) - crc32.Size
	if crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return 0, nil, errors.New("the file's CRC is wrong: it is damaged or cut short")
	}
	kind := ParameterFile
	if string(data[:4]) == sequenceMagic {
		kind = SequenceFile
	}
	var commands []Stored
	for rest := data[loadHeader:end]; len(rest) > 0; {
		command, size, err := readStored(rest, kind)
		if err != nil {
			return 0, nil, fmt.Errorf("command %d, at byte %d: %w", len(commands)+1, end-len(rest), err)
		}
		commands, rest = append(commands, command), rest[size:]
	}
	if count := binary.BigEndian.Uint32(data[6:]); int64(count) != int64(len(commands)) {
		return 0, nil, fmt.Errorf("the header counts %d commands, and the file has %d", count, len(commands))
	}
	return kind, commands, nil
}

func readStored(data []byte, kind Kind) (s Stored, size int, err error) {
	start := 4
	if kind == SequenceFile {
		start += timingSize
	}
	if len(data) < start || int64(binary.BigEndian.Uint32(data[start-4:])) > int64(len(data)-start) {
		return s, 0, errors.New("it runs past the end of the file")
	}
	size = start + int(binary.BigEndian.Uint32(data[start-4:]))
	s.Packet = data[start:size:size]
	if kind != SequenceFile {
		return s, size, nil
	}
	s.Window = time.Duration(binary.BigEndian.Uint32(data[9:])) * time.Millisecond
	switch milliseconds := binary.BigEndian.Uint64(data[1:]); {
	case data[0] == absoluteTime && milliseconds <= math.MaxInt64:
		s.At = time.UnixMilli(int64(milliseconds)).UTC()
	case data[0] == relativeTime && milliseconds <= uint64(math.MaxInt64/time.Millisecond):
		s.Delay = time.Duration(milliseconds) * time.Millisecond
	default:
		err = errors.New("its time cannot be read")
	}
	return s, size, err
}
