package cmf

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	sequenceCounts = 1 << 14
	// maxTranslated bounds the bytes of all packets: a short record can ask for a large one.
	maxTranslated = 64 << 20
)

// Options is what Translate checks a file against. Model and Commands are required.
type Options struct {
	Model    *mdb.Database
	Commands *encode.Set
	// Dictionary has the parameters that *VERIFY may name. Without it, each condition is an error.
	Dictionary *record.Dictionary
	// MaxPacket is the most bytes that a packet may have, or 0.
	MaxPacket int
	// Now, unless zero, refuses a file whose window or times have passed.
	Now time.Time
	// Binary is the content of the file that *BINARY_FILE names. This package opens no files.
	Binary []byte
}

// Translation is a file and what it comes to.
type Translation struct {
	File *File
	// Steps has the commands that could be encoded.
	Steps []Step
	// Problems includes the File's. With one error, nothing may be sent.
	Problems Problems

	binary []byte
}

// Step is a translated command record.
type Step struct {
	*Command
	// Values are its parameters, named, as the encoder took them.
	Values []encode.Value
	// Packets has one packet, or a block's several. Sequence counts run from 0 on each virtual channel.
	Packets []Encoded
	// Conditions are those of its *VERIFY, with no value left in hexadecimal notation.
	Conditions []Condition
}

// Encoded is one packet, without its Fields, and the database's rules for it.
type Encoded struct {
	*encode.Packet
	// Timing is the record's for the first packet. The later ones of a block wait as the database asks.
	Timing
	Handling mdb.Handling
	// Significance is the command's default one, or nil. That of a context is known only at the send.
	Significance *mdb.Significance
}

type translator struct {
	findings
	Options
	file     *File
	commands map[string]lookup
	rules    map[*mdb.MetaCommand]*rules
	counts   map[int]uint16 // by virtual channel; -1 for none
	size     int
	literals *condition.Compiler // made for the first *VERIFY condition
	order
}

type lookup struct {
	command *encode.Command
	err     error
}

// Translate encodes a file's commands, and checks them against the database's
// delays, predecessors and significance. It goes on after a fault.
func Translate(file *File, options Options) *Translation {
	t := translator{Options: options, file: file, commands: map[string]lookup{}, rules: map[*mdb.MetaCommand]*rules{}, counts: map[int]uint16{}}
	t.list = slices.Clone(file.Problems)
	t.checkBinary()
	result := &Translation{File: file, Steps: make([]Step, 0, len(file.Commands)), binary: options.Binary}
	for i := range file.Commands {
		command := &file.Commands[i]
		step, err := t.encode(command)
		if err != nil {
			for line := range strings.Lines(err.Error()) {
				t.errorf(command.Line, "%s", strings.TrimSpace(line))
			}
		}
		t.checkOrder(&step)
		step.Conditions = t.checkVerify(command.Verify)
		if len(step.Packets) > 0 {
			result.Steps = append(result.Steps, step)
		}
		if t.size > maxTranslated {
			t.errorf(command.Line, "the packets come to more than %d MiB", maxTranslated>>20)
			break
		}
	}
	t.checkWindow()
	result.Problems = t.sorted()
	return result
}

// Err returns nil if the translation may be used.
func (t *Translation) Err() error {
	if count := t.Problems.Errors(); count > 0 {
		return fmt.Errorf("the command file has %s", plural(count, "error"))
	}
	return nil
}

func (t *translator) checkBinary() {
	if f := t.file; f.Kind == BinaryFile && len(t.Binary) == 0 {
		t.errorf(f.lines["BINARY_FILE"], "the binary file %s is missing or empty", f.Source)
	}
}

// encode gives a step without packets for a record that is at fault.
func (t *translator) encode(c *Command) (Step, error) {
	step := Step{Command: c}
	if c.Mnemonic == "" {
		return step, nil // Parse has said why
	}
	found, ok := t.commands[c.Mnemonic]
	if !ok {
		found.command, found.err = t.Commands.Find(c.Mnemonic)
		t.commands[c.Mnemonic] = found
	}
	if found.err != nil {
		return step, found.err
	}
	var err error
	if step.Values, err = bind(c, found.command.Arguments); err != nil {
		return step, err
	}
	packets, err := found.command.Encode(step.Values, encode.Context{SequenceCount: t.nextCount})
	if err != nil {
		return step, err
	}
	timing := c.Timing
	for _, packet := range packets {
		rules := t.rulesOf(packet.Command.Definition)
		step.Packets = append(step.Packets, Encoded{Packet: packet, Timing: timing, Handling: rules.Handling, Significance: rules.significance})
		timing = Timing{Delay: (rules.Delay + time.Millisecond - 1).Truncate(time.Millisecond), Window: c.Window}
		t.size += len(packet.Bytes)
		t.checkPacket(c.Line, packet, rules)
		packet.Fields = nil // most of a packet's memory
	}
	return step, nil
}

func (t *translator) nextCount(command *encode.Command, _ uint16) uint16 {
	channel := -1
	if stated := t.rulesOf(command.Definition).VirtualChannel; stated != nil {
		channel = *stated
	}
	count := t.counts[channel]
	t.counts[channel] = (count + 1) % sequenceCounts
	return count
}

// bind gives positional parameters their names, and puts values as the encoder reads them.
func bind(c *Command, arguments []encode.Argument) ([]encode.Value, error) {
	if len(c.Parameters) > len(arguments) && c.Parameters[0].Name == "" {
		names := make([]string, len(arguments))
		for i, argument := range arguments {
			names[i] = argument.Name
		}
		if len(names) == 0 {
			return nil, fmt.Errorf("%s takes no parameters", c.Mnemonic)
		}
		return nil, fmt.Errorf("%s takes only %s, and has %d parameters here", c.Mnemonic, strings.Join(names, ", "), len(c.Parameters))
	}
	var faults []error
	values := make([]encode.Value, len(c.Parameters))
	for i, p := range c.Parameters {
		values[i] = encode.Value{Name: p.Name, Text: p.Value.Text}
		if p.Name == "" {
			values[i].Name = arguments[i].Name
		}
		if p.Value.Hex {
			var err error
			values[i].Text, err = fromHex(p.Value, arguments, values[i].Name)
			faults = append(faults, err)
		}
	}
	return values, errors.Join(faults...)
}

// fromHex reads '..'H as bytes for a binary argument, and otherwise as a number.
func fromHex(v Value, arguments []encode.Argument, name string) (string, error) {
	at := slices.IndexFunc(arguments, func(a encode.Argument) bool { return a.Name == name })
	if at < 0 {
		return "0x" + v.Text, nil // a part of an argument, or a name that the encoder will refuse
	}
	switch of := arguments[at].Type; of.Kind {
	case mdb.BinaryType:
		return v.Text, nil
	case mdb.IntegerType, mdb.BooleanType:
		return v.decimal(), nil
	case mdb.EnumeratedType:
		for _, state := range of.Enumerations {
			if fmt.Sprint(state.Value) == v.decimal() {
				return state.Label, nil
			}
		}
		return "", fmt.Errorf("%s: %s is the value of none of its states: %s", name, v, strings.Join(arguments[at].Labels, ", "))
	default:
		// For a float, it could mean the number or its bits.
		return "", fmt.Errorf("%s: %s is hexadecimal, which an argument of type %s does not take", name, v, of.Kind)
	}
}

// decimal is Text, in decimal if it was hexadecimal.
func (v Value) decimal() string {
	if n, ok := new(big.Int).SetString(v.Text, 16); ok && v.Hex {
		return n.String()
	}
	return v.Text
}
