package cmf

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
)

// The command packet file is Perigee's own: docs/command-files.md gives its layout.
const (
	packetFileStart   = "*CMD_PACKET="
	packetFileVersion = "1"
	packetFileEnd     = "*ENDPKT="
)

// PacketFile is the content of a command packet file.
type PacketFile struct {
	Header
	Packets []PacketRecord
}

// PacketRecord is one packet of a PacketFile.
type PacketRecord struct {
	Line int // in the command mnemonic file
	Timing
	VirtualChannel *int   // nil if the database states none
	Command        string // qualified
	Bytes          []byte
	Verify         *Verify
}

// PacketFile returns the text of the command packet file. It fails for a translation with errors.
func (t *Translation) PacketFile() ([]byte, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
	text := []byte(packetFileStart + packetFileVersion + "\n" + t.File.directives())
	for _, step := range t.Steps {
		for _, p := range step.Packets {
			text = fmt.Appendf(text, "%d,%s,%d,%s,%s,%X\n", step.Line, p.field(), p.Window.Milliseconds(),
				p.channel(), Value{Text: p.Command.Definition.QualifiedName}, p.Bytes)
		}
		if step.Verify != nil {
			text = fmt.Appendln(text, step.Verify)
		}
	}
	return fmt.Appendf(text, "%s%08X\n", packetFileEnd, crc32.ChecksumIEEE(text)), nil
}

func (e Encoded) channel() string {
	if e.Handling.VirtualChannel == nil {
		return ""
	}
	return strconv.Itoa(*e.Handling.VirtualChannel)
}

// directives is the header as a file gives it.
func (h *Header) directives() string {
	var text bytes.Buffer
	add := func(name, value string) {
		if value != "" {
			fmt.Fprintf(&text, "*%s=%s\n", name, Value{Text: value})
		}
	}
	addTime := func(name string, t time.Time) {
		if !t.IsZero() {
			add(name, formatTime(t))
		}
	}
	add("FILENAME", h.Name)
	addTime("DTG", h.Created)
	add("TEAM", h.Team)
	add("PROJ", h.Project)
	addTime("BEGIN", h.Begin)
	addTime("END", h.End)
	switch h.Kind {
	case SequenceFile:
		add("SEQUENCE_FILE", h.Destination)
	case ParameterFile:
		add("PARAMETER_FILE", h.Destination)
	case BinaryFile:
		fmt.Fprintf(&text, "*BINARY_FILE=%s,%s\n", Value{Text: h.Source}, Value{Text: h.Destination})
	}
	if h.SingleStep {
		add("SINGLE_STEP", "REQUIRED")
	}
	if h.ForceValidation {
		text.WriteString("*FORCE_TM_VALIDATION\n")
	}
	return text.String()
}

// ReadPacketFile reads a command packet file, and refuses one that was changed or cut.
func ReadPacketFile(data []byte) (*PacketFile, error) {
	text, _ := textfile.Decode(data)
	first, _, _ := strings.Cut(text, "\n")
	if version, ok := strings.CutPrefix(first, packetFileStart); !ok {
		return nil, errors.New("this is not a command packet file")
	} else if version != packetFileVersion {
		return nil, fmt.Errorf("the file has version %.20q, and only %s is known", version, packetFileVersion)
	}
	end := strings.LastIndex(text, "\n"+packetFileEnd) + 1
	if want := fmt.Sprintf("%s%08X", packetFileEnd, crc32.ChecksumIEEE([]byte(text[:end]))); strings.TrimSpace(text[end:]) != want {
		return nil, errors.New("the file's *ENDPKT is missing or wrong: it was changed or cut short")
	}
	file, line := &PacketFile{}, 1
	for record := range strings.Lines(text[len(first)+1 : end]) {
		line++
		if err := file.read(strings.TrimSpace(record)); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
	return file, nil
}

func (f *PacketFile) read(record string) error {
	directive, isDirective := strings.CutPrefix(record, "*")
	if !isDirective {
		return f.readPacket(record)
	}
	name, values, err := splitDirective(directive)
	switch {
	case err != nil:
		return err
	case slices.Contains(headerDirectives, name):
		return f.set(name, values)
	case name != "VERIFY" || len(f.Packets) == 0:
		return fmt.Errorf("*%s has no place here", name)
	}
	v, err := parseVerify(values)
	f.Packets[len(f.Packets)-1].Verify = &v
	return err
}

func (f *PacketFile) readPacket(record string) error {
	fields, _, err := splitRecord(record)
	if err != nil || len(fields) != 6 {
		return errors.New("a packet's record has line, time, window, channel, command and bytes")
	}
	line, lineErr := strconv.Atoi(fields[0])
	timing, timeErr := parseTiming(fields[1])
	window, windowErr := strconv.ParseUint(fields[2], 10, 32)
	channel, channelErr := strconv.ParseUint(cmp.Or(fields[3], "0"), 10, 6)
	packet, packetErr := hex.DecodeString(fields[5])
	timing.Window = time.Duration(window) * time.Millisecond
	p := PacketRecord{Line: line, Timing: timing, Command: unquoted(fields[4]), Bytes: packet}
	if fields[3] != "" {
		p.VirtualChannel = new(int(channel))
	}
	f.Packets = append(f.Packets, p)
	return cmp.Or(lineErr, timeErr, windowErr, channelErr, packetErr)
}
